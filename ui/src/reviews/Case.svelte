<!-- @component One review: how it stands, what it rests on, what to send, and its history. -->
<script lang="ts">
  import { some, visible } from "../lib/format";
  import type { AnswerRow, LetterQuery, Problem, Review, ShownLetter } from "../lib/generated";
  import { distinct } from "../lib/outcome.svelte";
  import type { Task } from "../lib/task.svelte";
  import Card from "../parts/Card.svelte";
  import Chips from "../parts/Chips.svelte";
  import Problems from "../parts/Problems.svelte";
  import OriginRoutes from "../routes/OriginRoutes.svelte";
  import Beside from "../verify/Beside.svelte";
  import Checks from "../verify/Checks.svelte";
  import FileRows from "../verify/FileRows.svelte";
  import Fix from "../verify/Fix.svelte";
  import Grounds from "../verify/Grounds.svelte";
  import type { Answering } from "./answering.svelte";
  import Answers from "./Answers.svelte";
  import Decide from "./Decide.svelte";
  import History from "./History.svelte";
  import Message from "./Message.svelte";
  import Proofs from "./Proofs.svelte";
  import Standing from "./Standing.svelte";

  interface Props {
    review: Review;
    answer: Answering;
    busy: boolean;
    onadd: () => unknown;
    onregistration: () => unknown;
  }
  const { review, answer, busy, onadd, onregistration }: Props = $props();

  let leaving = $state.raw<AnswerRow | null>(null);
  let wanted = $state<number | null>(null);
  const event = $derived(review.answers.some(({ id }) => id === wanted) ? wanted : review.answer_event);
  const accepted = $derived(review.answers.find(({ id }) => id === event));
  const stored = $derived(accepted ? accepted.report : review.answer);
  /** The report of a closed, a lapsed or an ended answer would show a pass that no longer stands. */
  const stands = $derived(
    review.state !== "closed" && stored?.verdict === (accepted?.state ?? review.state) && accepted?.counts !== false,
  );
  const report = $derived(stored && { ...stored, resources_validated: stored.resources_validated && stands });
  const checks = $derived(
    review.state === "closed" ? undefined : review.expires ? review.checks : stands ? stored?.checks : undefined,
  );
  const question = $derived({
    require: review.blocks.join(" "),
    origin: review.origin,
    party: review.party,
    challenge: null,
  });

  const loadLetter = (task: Task, query: LetterQuery): Promise<ShownLetter | undefined> =>
    task.run("review_letter", { name: review.name, event: event ?? 0, query });
</script>

<p>
  For <strong class="mono">{some(review.blocks, 4)}</strong>{#if review.origin}&nbsp;from <strong class="mono">
      {review.origin}
    </strong>{/if}{#if review.party}, to <strong>{visible(review.party)}</strong>{/if}
</p>
<Standing {review} unusual={answer.unusual} onsetaside={(worse: AnswerRow) => (leaving = worse)} />
<Decide {review} />
{#if checks ?? report}
  <Beside
    letters={report?.letters ?? []}
    {question}
    isSigned={stored?.resources_validated === true && accepted?.state !== "invalid"}
    load={loadLetter}
  >
    {#if checks}
      <div class="card"><Checks {checks} isPractice={review.practice} expires={review.expires} /></div>
    {/if}
    {#if report && report.files.length > 0}<Card title="Files"><FileRows {report} /></Card>{/if}
  </Beside>
{/if}
<!-- While it waits, the banner has the one warning that there can be. -->
{#if review.state !== "closed" && review.state !== "waiting"}
  <Problems
    problems={review.problems}
    warnings={distinct([...review.warnings, ...(stands ? (report?.warnings ?? []) : [])], review.problems)}
    isProof={review.state === "invalid"}
  >
    {#snippet fix(problem: Problem)}{#if answer.counts}<Fix {problem} check={answer} {onadd} />{/if}{/snippet}
  </Problems>
{/if}
{#if review.state === "waiting" && !review.decision}<Message {review} {onadd} />{/if}
<Proofs {review} {busy} {onregistration} />
{#if review.answers.length > 0}<Answers
    {review}
    shown={event}
    onshow={(id: number) => (wanted = id)}
    bind:leaving
  />{/if}
{#if review.state !== "closed" && (review.state !== "waiting" || review.decision)}<Message {review} {onadd} />{/if}
{#if review.blocks.length > 4}<Card title="Must cover"><Chips items={review.blocks} /></Card>{/if}
{#if review.routes.length > 0 && review.state !== "closed"}
  <Card title="ROAs for {review.origin}"><OriginRoutes routes={review.routes} isPractice={review.practice} /></Card>
{/if}
{#if report && stands}<Grounds report={{ ...report, routes: [] }} />{/if}
<History {review} />
