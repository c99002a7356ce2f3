<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { given, visible } from "../lib/format";
  import type { CheckReport, Problem, Review } from "../lib/generated";
  import { onFiles, onPaste, onShow } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import RdapServer from "../lookup/RdapServer.svelte";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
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
  import Transfer from "./Transfer.svelte";

  const [answer, task] = [new Answering(), new Task()];
  const { request, unusual } = $derived(answer);
  const { current, list } = $derived(reviews);
  let rdap = $state("");
  let isOpening = $state(false);
  let done = $state<string | null>(null);
  /** What the last export or import has left out. */
  let findings = $state.raw<Problem[]>([]);
  let checked = $state.raw<{ report: CheckReport; isRecorded: boolean } | null>(null);

  function tell(text: string | null = null, found: Problem[] = []): void {
    [done, findings, checked] = [text, found, null];
  }

  function turnTo(review: Review | null): void {
    tell();
    // The options of the list go with it into a review, and end there.
    if (current) answer.leave();
    else answer.clear();
    task.reset();
    void reviews.put(review);
  }

  /** Opening fetches nothing, so its ROAs are looked up at once. */
  function begin(review: Review): void {
    turnTo(review);
    if (review.origin) void check();
  }

  async function check(registration = false): Promise<void> {
    const { source, practice, quick } = request;
    answer.clear();
    tell();
    const [name, asking] = [reviews.current?.name ?? null, { registration, rdap: given(rdap) }];
    const report = await task.run("review_check", { name, source, practice, quick, asking });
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
      <button class="quiet" disabled={answer.task.busy} onclick={() => turnTo(null)}>All reviews</button>
      <Actions review={current} {task} oncheck={() => check()} ondone={tell} ondeleted={() => turnTo(null)} />
    {:else if list && list.total + list.deleted.length > 0}
      {#if list.open > 0}
        <button onclick={choose}>Add an answer…</button>
        <button disabled={task.busy} onclick={() => check()}>Check all</button>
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
  {#if checked}<Tally {...checked} isOfAll={!current} />{/if}
  <Attempt {answer} onadd={choose} />
  {#if current}
    {#key current.name}
      <Case review={current} {answer} busy={task.busy} onadd={choose} onregistration={() => check(true)} />
    {/key}
  {:else if list}
    {#if list.total === 0 && list.deleted.length === 0}
      <Empty
        icon="review"
        title="Ask a holder for proof"
        detail="A review gives you a fresh challenge to send, so that an old answer cannot be used again. Holdmark keeps the answers, and tells you if one is revoked. It works for holders who cannot sign, too."
      >
        <button class="primary" onclick={() => (isOpening = true)}>New review…</button>
      </Empty>
    {:else}
      <List {list} onchoose={(name: string) => (tell(), answer.task.busy || answer.clear(), reviews.show(name))} />
    {/if}
    <Transfer
      {task}
      seeking={request}
      ondone={tell}
      onimported={(review: Review, lost: Problem[]) =>
        review.state === "waiting" && lost.length === 0 ? begin(review) : (turnTo(review), tell(null, lost))}
    />
  {/if}

  <details>
    <summary>Options{unusual.length > 0 ? `: ${unusual.join(", ")}` : ""}</summary>
    <div class="card stack">
      <Choices check={answer} />
      <RdapServer bind:value={rdap} />
    </div>
  </details>
</Page>

{#if isOpening}<Open onopened={begin} onclose={() => (isOpening = false)} />{/if}

<style>
  h2 {
    font-size: 1.15rem;
    overflow-wrap: anywhere;
  }
</style>
