<!-- @component The steps of enrolment. Which are done follows from the CA, so they can be left and resumed. -->
<script lang="ts">
  import type { CaStatus, StepKind } from "../lib/generated";
  import { go } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Step from "../parts/Step.svelte";
  import { backUp } from "./backup";
  import Exchange from "./Exchange.svelte";
  import type { Outcome } from "../lib/outcome.svelte";
  import { schedule } from "./scheduling.svelte";

  /** The schedule belongs to the data folder and not to the CA, so its step is added here. */
  const SCHEDULE = {
    kind: "schedule",
    title: "Keep it valid while Holdmark is closed",
    detail: "A CA that does not sync for some days loses its ROAs. The system can run a sync every 15 minutes.",
  } as const;

  const { ca, outcome, onsync }: { ca: CaStatus; outcome: Outcome; onsync: () => unknown } = $props();

  const task = new Task();
  let chosen = $state<StepKind | "schedule" | null>(null);
  const steps = $derived([...ca.steps, { ...SCHEDULE, done: !schedule.isOffered }]);
  const undone = $derived(steps.filter((step) => !step.done).map((step) => step.kind));
  const current = $derived(chosen && undone.includes(chosen) ? chosen : undone[0]);
  const isEnrolled = $derived(undone.every((kind) => kind === "backup" || kind === "schedule"));
</script>

<ol class="card divided" aria-label="Enrolment">
  {#each steps.filter((step) => !isEnrolled || !step.done) as { kind, title, detail, done }, index (kind)}
    {@const icon = kind === "backup" ? "restore" : "sync"}
    <Step {title} mark={isEnrolled ? icon : index + 1} {done} isCurrent={kind === current}>
      {#snippet aside()}
        {#if !done && kind !== current && (kind === "parent" || kind === "repository" || isEnrolled)}
          <button class="quiet" onclick={() => (chosen = kind)}>Do this first</button>
        {/if}
      {/snippet}
      <p>{detail}</p>
      {#if kind === "parent"}
        <p class="small muted">
          This can end the ROAs that your registry hosts for you.
          <button class="quiet" onclick={() => go("Routes")}>Copy them first</button>
        </p>
      {/if}
      {#if kind === "repository" || kind === "parent"}
        <Exchange {ca} {outcome} forParent={kind === "parent"} />
      {:else if kind === "publish"}
        <div><button onclick={onsync}>Get the certificate</button></div>
      {:else if kind === "schedule"}
        <div class="row">
          <button class="primary" disabled={task.busy} onclick={() => schedule.turnOn(task, outcome)}>
            Turn on the schedule
          </button>
          <button class="quiet" onclick={() => (schedule.isDeclined = true)}>Not now</button>
        </div>
        <Activity {task} doing="Trying the schedule" />
      {:else}
        <div><button class="primary" onclick={() => backUp(ca.name, task, outcome)}>Make a backup…</button></div>
        <Activity {task} doing="Making the backup" />
      {/if}
    </Step>
  {/each}
</ol>
