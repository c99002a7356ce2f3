<script lang="ts">
  import { number, visible } from "../lib/format";
  import type { FindingKind, FindingRow, ValidateAnswer } from "../lib/generated";
  import Table from "../parts/Table.svelte";

  const KINDS: Record<FindingKind, string> = {
    "failed-point": "Failed point",
    "bad-object": "Bad object",
    "earlier-copy": "Earlier copy used",
  };

  const { report }: { report: ValidateAnswer } = $props();

  let filter = $state("");
  const words = (row: FindingRow): string => [row.anchor, row.repository, row.uri, row.problem.message].join(" ");
  const rows = $derived(
    report.findings.filter((row) => words(row).toLowerCase().includes(filter.trim().toLowerCase())),
  );
</script>

<div class="card stack">
  {#if report.findings_total === 0}
    <p class="muted">Nothing failed.</p>
  {:else}
    <input
      type="search"
      aria-label="Filter the failures"
      placeholder="Filter by anchor, address or cause"
      bind:value={filter}
    />
    <Table columns={["What", "Where and why"]} {rows} size={20}>
      {#snippet cells({ kind, uri, problem }: FindingRow)}
        <td><span class="badge {kind === 'earlier-copy' ? 'warn' : 'bad'}">{KINDS[kind]}</span></td>
        <td class="wraps">
          <p class="mono muted">{visible(uri)}</p>
          <p>
            {visible(problem.message)}
            {#if problem.rule}<small>({problem.rule})</small>{/if}
          </p>
        </td>
      {/snippet}
    </Table>
    {#if report.findings_total > report.findings.length}
      <small>Only the first {number(report.findings.length)} of {number(report.findings_total)} are listed.</small>
    {/if}
  {/if}
</div>
