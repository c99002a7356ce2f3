<script lang="ts">
  import { day, fileName, visible } from "../lib/format";
  import type { CaEntry, PublishedFile } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Table from "../parts/Table.svelte";
  import Check from "./Check.svelte";

  const { ca, onpreview }: { ca: CaEntry; onpreview: (() => unknown) | null } = $props();

  const loading = new Task();
  let files = $state.raw<PublishedFile[]>([]);

  watch(
    () => ca,
    async ({ name }) => (files = (await loading.run("ca_files", { name }))?.files ?? files),
  );
</script>

{#if onpreview}<Check {ca} />{/if}
<Card title={ca.pending ? "Issued, but not all published yet" : "Published"}>
  {#snippet actions()}
    {#if onpreview}<button class="quiet" onclick={onpreview}>Preview a sync…</button>{/if}
  {/snippet}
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
