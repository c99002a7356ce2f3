<!-- @component What a result rests on, below its checks: the prefixes named, the ROAs and the paths. -->
<script lang="ts">
  import type { VerifyAnswer } from "../lib/generated";
  import Card from "../parts/Card.svelte";
  import Chips from "../parts/Chips.svelte";
  import OriginRoutes from "../routes/OriginRoutes.svelte";
  import Mentions from "./Mentions.svelte";
  import Path from "./Path.svelte";

  /** A review's report may be of an earlier release, which had no `others`. */
  const { report }: { report: Omit<VerifyAnswer, "others"> & Partial<VerifyAnswer> } = $props();
  const whole = $derived({ others: [], ...report });
</script>

{#if report.resources.length > 0}
  <Card title={report.resources_validated ? "Resources" : "Claimed resources"}>
    {#snippet actions()}
      {#if !report.resources_validated}<span class="badge warn">Not proven</span>{/if}
    {/snippet}
    <Chips items={report.resources} />
  </Card>
{/if}
<Mentions report={whole} />
{#if report.routes.length > 0}
  <Card title="ROAs"><OriginRoutes routes={report.routes} isPractice={report.practice || report.test_bed} /></Card>
{/if}
{#if report.path.length > 0}<Path report={whole} />{/if}
{#each whole.others.filter((other) => other.path.length > 0) as other, index (index)}<Path
    report={whole}
    {other}
  />{/each}
