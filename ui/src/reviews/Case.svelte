<!-- @component One review: how it stands, what to send, the answer that counts, and its history. -->
<script lang="ts">
  import { day, moment, visible } from "../lib/format";
  import type { Problem, Review, ReviewEvent } from "../lib/generated";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Chips from "../parts/Chips.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";
  import OriginRoutes from "../routes/OriginRoutes.svelte";
  import FileRows from "../verify/FileRows.svelte";
  import Fix from "../verify/Fix.svelte";
  import Mentions from "../verify/Mentions.svelte";
  import Path from "../verify/Path.svelte";
  import Verdict from "../verify/Verdict.svelte";
  import type { Answering } from "./answering.svelte";
  import Message from "./Message.svelte";
  import { look } from "./reviews.svelte";

  const { review, answer, onadd }: { review: Review; answer: Answering; onadd: () => unknown } = $props();

  /** The report of a closed or a lapsed answer would show a pass that no longer stands. */
  const report = $derived(review.answer?.verdict === review.state ? review.answer : null);
  const [words, tone] = $derived(look(review));
  const [firstWarning] = $derived(review.warnings);
</script>

{#if report}
  {#if review.overdue && firstWarning}
    <Banner {tone} icon="unknown" headline={words} detail={firstWarning.message} />
  {:else}
    <Verdict {report} busy={false} />
  {/if}
  <Problems
    problems={report.problems}
    warnings={[...review.warnings.slice(review.overdue ? 1 : 0), ...report.warnings]}
    isProof={report.verdict === "invalid"}
  >
    {#snippet fix(problem: Problem)}{#if answer.counts}<Fix {problem} check={answer} {onadd} />{/if}{/snippet}
  </Problems>
{:else if review.state === "waiting"}
  <Banner {tone} icon="missing" headline="Waiting for an answer" detail="Send the message below to the holder." />
{:else if review.state === "closed"}
  <Banner {tone} headline={words} detail="It is no longer checked. Its history and evidence are kept." />
{:else}
  <Banner {tone} headline={words} detail={review.summary} />
{/if}

<dl class="facts card">
  <dt>Must cover</dt>
  <dd><Chips items={review.required} /></dd>
  {#if review.origin}<dt>Origin</dt>
    <dd class="mono">{review.origin}</dd>{/if}
  {#if review.checked_at}<dt>Last checked</dt>
    <dd>{moment(review.checked_at)}</dd>{/if}
  {#if review.expires}<dt>Answer expires</dt>
    <dd>{day(review.expires)}</dd>{/if}
</dl>

{#if review.state !== "closed"}<Message {review} {onadd} />{/if}

{#if report}
  {#if report.files.length > 0}<Card title="Files"><FileRows {report} /></Card>{/if}
  <Mentions {report} />
  {#if review.origin && review.expires}
    <Card title="ROAs for {review.origin}">
      <OriginRoutes routes={report.routes} isPractice={review.practice} />
      {#if report.routes.length === 0}<p class="muted">“Check now” compares the prefixes with today’s ROAs.</p>{/if}
    </Card>
  {/if}
  {#if report.path.length > 0}<Path {report} />{/if}
{/if}

<Card title="History">
  <Table columns={["When", "State after", "What happened"]} rows={review.history.toReversed()} size={15}>
    {#snippet cells({ at, state, message }: ReviewEvent)}
      <td class="whole muted">{moment(at)}</td>
      <td class="whole">{look({ state, practice: review.practice, overdue: false })[0]}</td>
      <td class="wraps">{visible(message)}</td>
    {/snippet}
  </Table>
</Card>

<style>
  .wraps {
    width: 100%;
  }
</style>
