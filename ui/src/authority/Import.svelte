<script lang="ts">
  import { given } from "../lib/format";
  import type { CaReport, ImportSource } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import PathField from "../parts/PathField.svelte";
  import Tabs from "../parts/Tabs.svelte";

  const FROM = ["From Krill", "From files"] as const;

  const { onadded, onclose }: { onadded: (report: CaReport) => unknown; onclose: () => void } = $props();

  const task = new Task();
  let from = $state<(typeof FROM)[number]>("From Krill");
  let force = $state(false);
  const typed = $state({ name: "", handle: "", certUri: "", crlUri: "" });
  const picked = $state<Record<"folder" | "key" | "cert", string | null>>({ folder: null, key: null, cert: null });

  const source = $derived.by((): ImportSource | null => {
    const { folder, key, cert } = picked;
    if (from === "From Krill") return folder ? { from: "krill", folder, ca: given(typed.handle.trim()) } : null;
    const uris = { cert_uri: given(typed.certUri), crl_uri: given(typed.crlUri) };
    return key && cert ? { from: "files", key, cert, ...uris, passphrase_file: null } : null;
  });

  async function onsubmit(): Promise<void> {
    const report = source && (await task.run("ca_import", { name: typed.name.trim(), source, force }));
    if (report) onadded(report);
  }
</script>

<Modal
  title="Import a CA's key"
  verb="Import"
  ready={source !== null && typed.name.trim() !== ""}
  {task}
  {onsubmit}
  {onclose}
>
  <Field label="Name" placeholder="e.g. example-net" bind:value={typed.name} />
  <Tabs label="Source" names={FROM} bind:value={from} />
  {#if from === "From Krill"}
    <PathField
      label="Krill's data folder"
      kind="folder"
      none="It is only read"
      value={picked.folder}
      onchange={(path: string | null) => (picked.folder = path)}
    />
    <Field label="Name in Krill" hint="Needed only if Krill has several CAs." bind:value={typed.handle} />
  {:else}
    <div class="columns">
      <PathField label="Private key" value={picked.key} onchange={(path: string | null) => (picked.key = path)} />
      <PathField label="Certificate" value={picked.cert} onchange={(path: string | null) => (picked.cert = path)} />
    </div>
    <Field label="Address of the certificate" placeholder="Looked up if left empty" bind:value={typed.certUri} />
    <Field label="Address of the CRL" placeholder="Looked up if left empty" bind:value={typed.crlUri} />
  {/if}
  <label class="check"><input type="checkbox" bind:checked={force} />Replace an imported CA of this name</label>
</Modal>
