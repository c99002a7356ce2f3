<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { count, fileName, moment, visible } from "../lib/format";
  import type { Saved, SignedFile, SignReport } from "../lib/generated";
  import { open } from "../lib/navigation.svelte";
  import { asksFor } from "../lib/remedies";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Chips from "../parts/Chips.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";

  /** `letter` is the path of a letter that was saved together with its checklist. */
  const { signed, letter }: { signed: SignReport; letter?: string | undefined } = $props();

  const task = new Task();
  const stem = $derived((signed.entries === 1 && signed.names[0]) || "checklist");
  const hasFiles = $derived(signed.files.some((file) => file.source));
  let saved = $derived(letter ? signed.saved : undefined);

  async function save(asZip: boolean): Promise<void> {
    const path = await pickTarget("Save the checklist", `${stem}.${asZip ? "zip" : "sig"}`);
    if (!path) return;
    const [out, zip] = asZip ? [null, path] : [path, null];
    saved = await task.run("checklist_save", { serial: signed.serial, files: signed.files, out, zip, force: false });
  }

  function verify({ out, zip, copies }: Saved): Promise<void> {
    const asNamed = signed.files.flatMap(({ name, source }) =>
      source && (!name || name === fileName(source)) ? source : [],
    );
    return open("Verify", out ? [out, ...asNamed, ...copies] : [zip ?? ""]);
  }

  function describe({ out, zip, copies }: Saved): string {
    if (letter && out) return `Saved as ${letter} and ${fileName(out)}`;
    const beside =
      copies.length > 0 ? `, beside ${count(copies.length, "renamed copy", "renamed copies")} to send with it` : "";
    return `Saved as ${out ?? zip ?? ""}${beside}`;
  }
</script>

<Banner
  tone={signed.practice ? "practice" : "good"}
  headline={signed.practice ? "Signed, for practice only" : "Signed"}
  detail={signed.practice
    ? `Nobody else trusts the practice CA. ${letter ? "Try" : "Save the checklist, then try"} checking it.`
    : `It has been checked against your CA's certificate. ${letter ? "Send both files, or their zip." : "Save it, and send it with what it signs."}`}
/>
<div class="row">
  {#if hasFiles}
    <button class="primary" onclick={() => save(true)} {@attach (button: HTMLElement) => button.focus()}>
      Save as a zip with the files…
    </button>
  {/if}
  {#if !letter}<button class:primary={!hasFiles} onclick={() => save(false)}>Save as .sig…</button>{/if}
  {#if saved}{@const sent = saved}<button onclick={() => verify(sent)}>Check it as a recipient</button>{/if}
</div>
<Activity {task} doing="Saving" />
<Done text={saved ? describe(saved) : null} />
<Problems warnings={signed.warnings.filter((warning) => !asksFor(warning, "only-practise"))} />
<Card title="The checklist">
  <dl class="facts">
    <dt>Resources</dt>
    <dd><Chips items={signed.resources} /></dd>
    <dt>Expires</dt>
    <dd>{moment(signed.expires_at)}</dd>
    <dt>CA</dt>
    <dd>{signed.ca}</dd>
    <dt>Serial</dt>
    <dd class="mono">{signed.serial}</dd>
  </dl>
  <Table columns={["Listed as", "SHA-256"]} rows={signed.files} size={25}>
    {#snippet cells({ name, source, sha256 }: SignedFile)}
      <td class="wraps">{name ? visible(name) : source ? `${fileName(source)} (without its name)` : "(no name)"}</td>
      <td class="mono muted whole" title={sha256}>{sha256.slice(0, 24)}…</td>
    {/snippet}
  </Table>
</Card>
