<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import type { CaReport, Problem } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import Activity from "../parts/Activity.svelte";
  import CaChoice from "../parts/CaChoice.svelte";
  import Page from "../parts/Page.svelte";
  import Ca from "./Ca.svelte";
  import Start from "./Start.svelte";

  const ca = $derived(cas.among(cas.all));
  let isAdding = $state(false);
  let added = $state.raw<CaReport | null>(null);
  const remarks = $derived<Problem[]>(added && added.ca.name === ca?.name ? added.warnings : []);

  async function onadded(report: CaReport): Promise<void> {
    added = report;
    await cas.refresh(report.ca.name);
    isAdding = false;
  }

  onShow("Authority", () => cas.refresh());
</script>

<Page title="Authority">
  {#snippet actions()}
    {#if ca && isAdding}
      <button onclick={() => (isAdding = false)}>Back to {ca.name}</button>
    {:else if ca}
      {#if cas.all.length === 1}<span class="muted">{ca.name}</span>{/if}
      <CaChoice among={cas.all} />
      <button onclick={() => (isAdding = true)}>Add a CA</button>
    {/if}
  {/snippet}

  {#if cas.task.problem}<Activity task={cas.task} />{/if}
  {#if ca && !isAdding}
    {#key ca.name}<Ca {ca} {remarks} />{/key}
  {:else if cas.list}
    <Start {onadded} />
  {/if}
</Page>
