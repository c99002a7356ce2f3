<!-- @component What became of the answer that was just given, where the review itself does not show it. -->
<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { Problem } from "../lib/generated";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import Fix from "../verify/Fix.svelte";
  import type { Answering } from "./answering.svelte";
  import { note, reviews } from "./reviews.svelte";

  const { answer, onadd }: { answer: Answering; onadd: () => unknown } = $props();
  const { request, report, task } = $derived(answer);
  /** As a holder who cannot sign is asked to send it. */
  const isUnsigned = $derived(
    request.checklist ? report?.has_checklist === false && answer.path !== null : request.files.length > 0,
  );

  function keepAsNote(): void {
    const files = [...(answer.path === null ? [] : [answer.path]), ...request.files];
    note.draft = { text: "Sent without a checklist.", files };
    answer.clear();
  }
</script>

<Activity {task} doing="Checking the answer" />
<Done
  text={answer.isAccepted && reviews.current?.state !== "invalid"
    ? "The answer is kept, and is checked again every hour while Holdmark or its schedule runs."
    : null}
/>
{#if !task.busy && isUnsigned}
  <div class="row">
    <p class="grow" role="status">
      {request.checklist
        ? visible(`${answer.name}: ${report?.reason ?? ""}`)
        : `You have added ${count(request.files.length, "file")}, but no checklist. Its name usually ends in .sig.`}
    </p>
    {#if reviews.current}<button onclick={keepAsNote}>Keep as a note…</button>{/if}
    <button class="quiet" onclick={() => answer.clear()}>Dismiss</button>
  </div>
{:else if !task.busy && report && !answer.counts}
  <Card title="{answer.name} was not accepted">
    {#snippet actions()}<button class="quiet" onclick={() => answer.clear()}>Dismiss</button>{/snippet}
    <div role="alert">
      <Problems problems={report.problems} warnings={report.warnings} isProof={report.verdict === "invalid"}>
        {#snippet fix(problem: Problem)}<Fix {problem} check={answer} {onadd} />{/snippet}
      </Problems>
    </div>
  </Card>
{/if}
