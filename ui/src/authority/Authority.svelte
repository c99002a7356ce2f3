<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { moment } from "../lib/format";
  import type { CaReport, CaStatus, Forgetting, Problem, RestoreAnswer } from "../lib/generated";
  import { onLed, onShow } from "../lib/navigation.svelte";
  import { asksFor } from "../lib/remedies";
  import CaChoice from "../parts/CaChoice.svelte";
  import Done from "../parts/Done.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import Ca from "./Ca.svelte";
  import { following } from "./following.svelte";
  import Forget from "./Forget.svelte";
  import { recovery } from "./recovery.svelte";
  import Restore from "./Restore.svelte";
  import Start from "./Start.svelte";

  const ca = $derived(cas.among(cas.all));
  let isAdding = $state(false);
  let way = $state<"create" | "import" | null>(null);
  /** What adding a CA had to say. A later status may have mended it. */
  let added = $state.raw<(CaReport & { about: CaStatus[] | null }) | null>(null);
  let done = $state.raw<{ text: string; about: CaStatus[] | null } | null>(null);
  /** Counts restores, since a page must not keep what it knew of the CA that was replaced. */
  let restores = $state(0);
  const remarks = $derived<Problem[]>(added?.about === cas.list && added.ca.name === ca?.name ? added.warnings : []);

  async function onadded(report: CaReport): Promise<void> {
    await cas.refresh(report.ca.name);
    [added, isAdding, done, way] = [{ ...report, about: cas.list }, false, null, null];
  }

  async function onrestored(answer: RestoreAnswer): Promise<void> {
    cas.failure = null;
    await onadded(answer);
    restores += 1;
    const aside = answer.set_aside ? ` What it replaced is in ${answer.set_aside}` : "";
    done = { text: `The backup of ${moment(answer.plan.made_at)} is restored.${aside}`, about: cas.list };
  }

  async function onforgotten({ name }: Forgetting): Promise<void> {
    await cas.refresh();
    done = { text: `The CA ${name} is no longer on this computer.`, about: cas.list };
  }

  onLed("Authority", (place) => ([isAdding, way] = [cas.all.length > 0, place]));
  onShow("Authority", () => cas.refresh());
  onShow("Authority", () => (following.answer = null));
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

  <Problems problems={cas.task.problem ? [cas.task.problem] : []}>
    {#snippet fix(problem: Problem)}
      {#if asksFor(problem, "restore-backup")}<button onclick={() => recovery.chooseBackup()}>Restore…</button>{/if}
    {/snippet}
  </Problems>
  <Done text={done?.about === cas.list ? done.text : null} />
  {#if ca && !isAdding}
    {#key `${ca.name} ${restores}`}<Ca {ca} {remarks} />{/key}
  {:else if cas.list}
    <Start {onadded} bind:dialog={way} />
  {/if}
</Page>

{#if recovery.file}<Restore file={recovery.file} ondone={onrestored} onclose={() => (recovery.file = null)} />{/if}
{#if recovery.forgetting}
  <Forget name={recovery.forgetting} ondone={onforgotten} onclose={() => (recovery.forgetting = null)} />
{/if}
