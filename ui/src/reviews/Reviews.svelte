<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { count, visible } from "../lib/format";
  import type { CheckedReview, CheckReport, Problem, Review } from "../lib/generated";
  import { onFiles, onPaste, onShow } from "../lib/navigation.svelte";
  import { departures } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import Choices from "../verify/Choices.svelte";
  import Actions from "./Actions.svelte";
  import { Answering } from "./answering.svelte";
  import Attempt from "./Attempt.svelte";
  import Case from "./Case.svelte";
  import List from "./List.svelte";
  import Open from "./Open.svelte";
  import { reviews } from "./reviews.svelte";

  const [answer, task] = [new Answering(), new Task()];
  const { request } = $derived(answer);
  const { current, list } = $derived(reviews);
  const unusual = $derived(departures(request.source));
  let isOpening = $state(false);
  let done = $state<string | null>(null);
  /** What the last check or export has to say that no review shows. */
  let findings = $state.raw<Problem[]>([]);

  function tell(text: string | null = null, found: Problem[] = []): void {
    [done, findings] = [text, found];
  }

  function turnTo(review: Review | null): void {
    tell();
    answer.clear();
    task.reset();
    void reviews.put(review);
  }

  const isUnchecked = ({ state }: CheckedReview): boolean => state === "undetermined";

  function tally({ reviews: all }: CheckReport): string {
    const changed = all.filter(({ state, was }) => state !== was).length;
    return `Checked ${count(all.length, "answer")}: ${changed === 0 ? "no change" : `${changed} changed`}.`;
  }

  async function check(): Promise<void> {
    const { source, practice, quick } = request;
    answer.clear();
    tell();
    const report = await task.run("review_check", { name: current?.name ?? null, source, practice, quick });
    await reviews.refresh();
    if (!report) return;
    // Verdicts for another time are recorded nowhere, so this is all that is seen of them.
    if (source.at) tell(null, [...report.problems, ...report.warnings]);
    else tell(report.failures.length > 0 || report.reviews.some(isUnchecked) ? null : tally(report), report.failures);
  }

  async function take(paths: string[], afresh = false): Promise<void> {
    tell();
    if (afresh) turnTo(null);
    await answer.add(paths);
  }

  async function choose(): Promise<void> {
    await take(await pickFiles("Choose the answer and its files"));
  }

  onFiles("Reviews", take);
  onPaste("Reviews", (text, isInField) => {
    if (!isInField) void answer.paste(text);
    return !isInField;
  });
  onShow("Reviews", () => reviews.refresh());
</script>

<Page title="Reviews">
  {#snippet actions()}
    {#if current}
      <button class="quiet" onclick={() => turnTo(null)}>All reviews</button>
      <Actions review={current} {task} oncheck={check} ondone={tell} ondeleted={() => turnTo(null)} />
    {:else if list?.total}
      {#if list.open > 0}
        <button onclick={choose}>Add an answer…</button>
        <button disabled={task.busy} onclick={check}>Check all</button>
      {/if}
      <button class="primary" onclick={() => (isOpening = true)}>New review…</button>
    {/if}
  {/snippet}

  {#if current}<h2>{visible(current.name)}</h2>{/if}
  <Activity task={reviews.listing} />
  <Activity task={reviews.showing} />
  <Activity {task} doing="Checking" />
  <Done text={done} />
  <Problems warnings={findings} />
  <Attempt {answer} onadd={choose} />
  {#if current}
    <Case review={current} {answer} onadd={choose} />
  {:else if list}
    <List {list} onopen={() => (isOpening = true)} onchoose={(name: string) => (answer.clear(), reviews.show(name))} />
  {/if}

  {#if list?.total}
    <details>
      <summary>Options{unusual.length > 0 ? `: ${unusual.join(", ")}` : ""}</summary>
      <div class="card stack">
        <Choices check={answer} />
      </div>
    </details>
  {/if}
</Page>

{#if isOpening}<Open onopened={turnTo} onclose={() => (isOpening = false)} />{/if}

<style>
  h2 {
    font-size: 1.15rem;
    overflow-wrap: anywhere;
  }
</style>
