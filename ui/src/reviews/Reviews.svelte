<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { visible } from "../lib/format";
  import type { CheckReport, Problem, Review } from "../lib/generated";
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
  import Tally from "./Tally.svelte";

  const [answer, task] = [new Answering(), new Task()];
  const { request } = $derived(answer);
  const { current, list } = $derived(reviews);
  const unusual = $derived(departures(request.source));
  let isOpening = $state(false);
  let done = $state<string | null>(null);
  /** What the last export has left out. */
  let findings = $state.raw<Problem[]>([]);
  let checked = $state.raw<{ report: CheckReport; isRecorded: boolean } | null>(null);

  function tell(text: string | null = null, found: Problem[] = []): void {
    [done, findings, checked] = [text, found, null];
  }

  function turnTo(review: Review | null): void {
    tell();
    answer.clear();
    task.reset();
    void reviews.put(review);
  }

  async function check(): Promise<void> {
    const { source, practice, quick } = request;
    answer.clear();
    tell();
    const report = await task.run("review_check", { name: current?.name ?? null, source, practice, quick });
    await reviews.refresh();
    checked = report ? { report, isRecorded: source.at === null } : null;
  }

  async function take(paths: string[], afresh = false): Promise<void> {
    tell();
    if (afresh) turnTo(null);
    await answer.add(paths);
  }

  async function choose(): Promise<void> {
    await take(await pickFiles("Choose the answer and its files"));
  }

  /** A review opens at its verdict, however far the list was scrolled, and so does whatever happens to it. */
  function showTop(heading: HTMLElement): void {
    heading.scrollIntoView({ block: "end" });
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

  {#key `${current?.name} ${current?.history.length}`}
    {#if current}<h2 {@attach showTop}>{visible(current.name)}</h2>{/if}
  {/key}
  <Activity task={reviews.listing} />
  <Activity task={reviews.showing} />
  <Activity {task} doing="Checking" />
  <Done text={done} />
  <Problems warnings={findings} />
  {#if checked}<Tally {...checked} />{/if}
  <Attempt {answer} onadd={choose} />
  {#if current}
    <Case review={current} {answer} onadd={choose} />
  {:else if list}
    <List
      {list}
      onopen={() => (isOpening = true)}
      onchoose={(name: string) => (tell(), answer.clear(), reviews.show(name))}
    />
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
