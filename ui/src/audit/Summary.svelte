<script lang="ts">
  import { fileName, moment, number, sentenceCase } from "../lib/format";
  import type { CcrSummary } from "../lib/generated";
  import Card from "../parts/Card.svelte";

  const { summary, label = "" }: { summary: CcrSummary; label?: string } = $props();
</script>

<Card title={label + fileName(summary.file)}>
  <dl class="facts">
    <dt>Produced</dt>
    <dd>{moment(summary.produced_at)}</dd>
    {#if summary.most_recent_update}
      <dt>Newest manifest</dt>
      <dd>{moment(summary.most_recent_update)}</dd>
    {/if}
    {#each summary.states as { state, count, hash } (state)}
      <dt>{sentenceCase(state)}</dt>
      <dd title="State hash {hash}">{number(count)}</dd>
    {/each}
    <dt>Layout</dt>
    <dd>{summary.layout}</dd>
  </dl>
</Card>
