<script lang="ts">
  import { number, visible } from "../lib/format";
  import type { AnchorResult, Counts, RepositoryResult, ValidateAnswer } from "../lib/generated";
  import Card from "../parts/Card.svelte";
  import Table from "../parts/Table.svelte";

  const NUMBERS = ["CAs", "ROAs", "ASPAs", "Failed points", "Bad objects"];

  const { report }: { report: ValidateAnswer } = $props();

  const failures = ({ counts }: RepositoryResult): number => counts.failed_points + counts.bad_objects;
  const repositories = $derived(
    report.repositories.toSorted((a, b) => failures(b) - failures(a) || b.counts.roas - a.counts.roas),
  );
</script>

{#snippet numbers(counts: Counts)}
  {#each [counts.certificates, counts.roas, counts.aspas, counts.failed_points, counts.bad_objects] as value, index (index)}
    <td class="number bad" class:toned={index >= 3 && value > 0}>{number(value)}</td>
  {/each}
{/snippet}

<Card title="By trust anchor">
  <Table columns={["Anchor", ...NUMBERS]} numbersFrom={1} rows={report.anchors}>
    {#snippet cells({ name, problem, counts }: AnchorResult)}
      <td class="wraps">
        {visible(name)}
        {#if problem}<span class="badge bad">Failed</span>{/if}
      </td>
      {@render numbers(counts)}
    {/snippet}
  </Table>
</Card>
<Card title="By repository, failures first">
  <Table columns={["Repository", ...NUMBERS]} numbersFrom={1} rows={repositories} size={20}>
    {#snippet cells({ address, anchor, counts }: RepositoryResult)}
      <td class="wraps">{visible(address)} <small>{visible(anchor)}</small></td>
      {@render numbers(counts)}
    {/snippet}
  </Table>
</Card>
