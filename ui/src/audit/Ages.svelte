<script lang="ts">
  import { count, number } from "../lib/format";
  import type { AgeBucket } from "../lib/generated";
  import Card from "../parts/Card.svelte";

  const { buckets }: { buckets: AgeBucket[] } = $props();
  const most = $derived(Math.max(1, ...buckets.map((bucket) => bucket.manifests)));

  function label(from: number | null | undefined, to: number | null): string {
    const [size, unit] = (to ?? Infinity) > 24 ? [24, "day"] : [1, "hour"];
    if (!from) return `Under ${count((to ?? 0) / size, unit)}`;
    return to ? `${from / size} to ${count(to / size, unit)}` : `Over ${count(from / size, unit)}`;
  }
</script>

<Card title="Manifests, by the time since they were issued">
  <dl class="facts">
    {#each buckets as { under_hours, manifests }, index (under_hours)}
      <dt>{label(buckets[index - 1]?.under_hours, under_hours)}</dt>
      <dd class="row unbroken">
        {#if manifests > 0}<span class="bar" style:width="{(85 * manifests) / most}%"></span>{/if}
        <span class="small whole" class:muted={manifests === 0}>{number(manifests)}</span>
      </dd>
    {/each}
  </dl>
</Card>

<style>
  dl {
    align-items: center;
  }

  .bar {
    min-width: 2px;
    height: 16px;
    border-radius: 0 4px 4px 0;
    background: var(--accent);
  }
</style>
