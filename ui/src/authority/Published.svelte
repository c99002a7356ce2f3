<script lang="ts">
  import { day, fileName, visible } from "../lib/format";
  import type { CaStatus, PublishedFile, Visibility } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";

  const { ca, onpreview }: { ca: CaStatus; onpreview: (() => unknown) | null } = $props();

  const [loading, looking] = [new Task(), new Task()];
  let files = $state.raw<PublishedFile[]>([]);
  let seen = $state.raw<Visibility | undefined>();

  watch(
    () => ca,
    async ({ name }) => (files = (await loading.run("ca_files", { name }))?.files ?? files),
  );
  watch(
    () => ca.keys.map((key) => key.manifest_number).join(),
    () => (seen = undefined),
  );

  async function look(): Promise<void> {
    seen = await looking.run("ca_visibility", { name: ca.name, wait_seconds: 0 });
    if (seen?.visible === false)
      seen = (await looking.run("ca_visibility", { name: ca.name, wait_seconds: 900 })) ?? seen;
  }
</script>

<Card title={ca.pending ? "Issued, but not all published yet" : "Published"}>
  {#snippet actions()}
    {#if onpreview}
      <button class="quiet" onclick={onpreview}>Preview a sync…</button>
      <button class="quiet" disabled={looking.busy} onclick={look}>Can the world see it?</button>
    {/if}
  {/snippet}
  {#if seen?.visible}
    <Done text={seen.summary} />
  {:else if seen}
    <p class="warn toned" role="status">{seen.summary}</p>
    <Problems warnings={seen.points.flatMap((point) => point.problem ?? [])} />
  {/if}
  <Activity task={looking} doing="Fetching the public copy" />
  <Activity task={loading} />
  {#if files.length > 0}
    <Table columns={["What", "File", "Expires"]} rows={files} size={25}>
      {#snippet cells({ what, uri, expires_at }: PublishedFile)}
        <td class="wraps">{visible(what)}</td>
        <td class="wraps mono muted" title={uri}>{fileName(uri)}</td>
        <td class="whole">{day(expires_at)}</td>
      {/snippet}
    </Table>
  {:else}
    <p class="muted">Nothing.</p>
  {/if}
</Card>
