<script lang="ts">
  import { given } from "../lib/format";
  import type { ImportAnswer, ImportSource, KrillCa } from "../lib/generated";
  import { onFiles } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import PathField from "../parts/PathField.svelte";
  import Tabs from "../parts/Tabs.svelte";

  const FROM = ["From Krill", "From files"] as const;

  const { onadded, onclose }: { onadded: (answer: ImportAnswer) => unknown; onclose: () => void } = $props();

  const task = new Task();
  let from = $state<(typeof FROM)[number]>("From Krill");
  let force = $state(false);
  let offered = $state.raw<KrillCa[]>([]);
  let handle = $state("");
  const typed = $state({ name: "", certUri: "", crlUri: "" });
  const picked = $state<Record<"folder" | "key" | "cert", string | null>>({ folder: null, key: null, cert: null });

  const source = $derived.by((): ImportSource | null => {
    const { folder, key, cert } = picked;
    if (from === "From Krill") return folder && handle ? { from: "krill", folder, ca: handle } : null;
    const uris = { cert_uri: given(typed.certUri), crl_uri: given(typed.crlUri) };
    return key ? { from: "files", key, cert: cert ?? key, ...uris, passphrase_file: null } : null;
  });

  /** The CA keeps Krill's name for it, unless another has been typed. */
  function choose(chosen: string): void {
    if (typed.name === "" || typed.name === handle) typed.name = chosen;
    handle = chosen;
  }

  async function take(paths: string[]): Promise<void> {
    const offer = await task.run("ca_import_offer", paths);
    if (!offer) return;
    from = offer.folder ? "From Krill" : "From files";
    [picked.key, picked.cert] = [offer.key ?? picked.key, offer.cert ?? picked.cert];
    if (!offer.folder) return;
    [picked.folder, offered] = [offer.folder, offer.cas];
    const [first, second] = offer.cas.filter((ca) => ca.resources.length > 0);
    choose(first && !second ? first.handle : "");
  }

  function describe({ handle, resources }: KrillCa): string {
    const more = resources.length > 3 ? ` and ${resources.length - 3} more` : "";
    return `${handle}: ${resources.slice(0, 3).join(", ") || "no certificate"}${more}`;
  }

  async function onsubmit(): Promise<void> {
    const answer = source && (await task.run("ca_import", { name: typed.name.trim(), source, force }));
    if (answer) onadded(answer);
  }

  onFiles("Authority", take);
</script>

<Modal
  title="Import a CA's key"
  verb="Import"
  ready={source !== null && typed.name.trim() !== ""}
  {task}
  {onsubmit}
  {onclose}
>
  <p class="muted">Drop Krill's data folder, a PKCS #12 file, or a key and its certificate here, or choose them.</p>
  <Field label="Name" placeholder="e.g. example-net" bind:value={typed.name} />
  <Tabs label="Source" names={FROM} bind:value={from} />
  {#if from === "From Krill"}
    <PathField
      label="Krill's data folder"
      kind="folder"
      none="It is only read, also later, to notice a new key"
      value={picked.folder}
      onchange={(path: string | null) => (path ? take([path]) : (picked.folder = null))}
    />
    {#if picked.folder}
      <div class="field">
        <label for="krill-ca">CA in Krill</label>
        <select id="krill-ca" bind:value={() => handle, choose}>
          <option value="" disabled>Choose one</option>
          {#each offered as ca (ca.handle)}<option value={ca.handle}>{describe(ca)}</option>{/each}
        </select>
      </div>
    {/if}
  {:else}
    <div class="columns">
      <PathField label="Private key" value={picked.key} onchange={(path: string | null) => (picked.key = path)} />
      <PathField
        label="Certificate"
        none="In the key's file"
        value={picked.cert}
        onchange={(path: string | null) => (picked.cert = path)}
      />
    </div>
    <Field label="Address of the certificate" placeholder="Looked up if left empty" bind:value={typed.certUri} />
    <Field label="Address of the CRL" placeholder="Looked up if left empty" bind:value={typed.crlUri} />
  {/if}
  <label class="check"><input type="checkbox" bind:checked={force} />Replace an imported CA of this name</label>
</Modal>
