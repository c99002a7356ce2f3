<!-- @component The payloads stay in the service, which sends one page at a time. -->
<script lang="ts">
  import { aspa, count, visible } from "../lib/format";
  import type { PayloadPage, PayloadRow, ValidateAnswer } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Lines from "../parts/Lines.svelte";
  import Pager from "../parts/Pager.svelte";
  import Table from "../parts/Table.svelte";

  const SIZE = 10;

  const { report }: { report: ValidateAnswer } = $props();

  const task = new Task();
  let text = $state("");
  let found = $state.raw<{ page: PayloadPage; offset: number } | null>(null);

  async function search(offset: number): Promise<void> {
    const page = await task.run("search_payloads", { text, offset, limit: SIZE });
    if (page || task.problem) found = page ? { page, offset } : null;
  }

  watch(
    () => [report, text],
    () => search(0),
  );
</script>

<div class="card stack">
  <div class="row unbroken">
    <input
      class="grow"
      type="search"
      aria-label="Search the payloads"
      placeholder="A prefix, an address or an AS number"
      spellcheck="false"
      bind:value={text}
    />
    <small class="whole" role="status">{found ? count(found.page.total, "payload") : ""}</small>
  </div>
  {#if found}
    <Lines title="ASPAs" lines={found.page.aspas.map(aspa)} />
    {#if found.page.total > 0}
      <Table columns={["Prefix", "Max length", "Origin AS", "Trust anchor"]} rows={found.page.rows}>
        {#snippet cells(row: PayloadRow)}
          <td class="mono wraps">{row.prefix}</td>
          <td class="mono">{row.max_length}</td>
          <td class="mono">AS{row.asn}</td>
          <td>{visible(row.anchor)}</td>
        {/snippet}
      </Table>
    {/if}
    <Pager total={found.page.total} size={SIZE} offset={found.offset} onmove={search} />
  {:else}
    <p class="muted hint">{visible(task.problem?.message ?? "")}</p>
  {/if}
</div>

<style>
  .hint {
    min-height: 30vh;
  }
</style>
