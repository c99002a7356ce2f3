<!-- @component Every answer that a review has accepted. Each is watched until it no longer counts. -->
<script lang="ts">
  import { day, moment, visible } from "../lib/format";
  import type { AnswerRow, Review } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Card from "../parts/Card.svelte";
  import Modal from "../parts/Modal.svelte";
  import Table from "../parts/Table.svelte";
  import { reviews, STATES } from "./reviews.svelte";

  interface Props {
    review: Review;
    /** The one whose files are in view. */
    shown: number | null;
    onshow: (id: number) => unknown;
    /** The one that the user is about to set aside. */
    leaving: AnswerRow | null;
  }
  let { review, shown, onshow, leaving = $bindable() }: Props = $props();

  const task = new Task();

  async function onsubmit(): Promise<void> {
    const changed = leaving && (await task.run("review_set_aside", { name: review.name, answer: leaving.id }));
    if (!changed) return;
    leaving = null;
    await reviews.put(changed);
  }

  const why = ({ checks, outcome }: AnswerRow): string =>
    outcome === "yes" ? "" : (Object.values(checks).find((check) => check.state === outcome)?.message ?? "");
</script>

<Card title="Answers">
  <Table columns={["Came", "State", "Expires", ""]} rows={review.answers.toReversed()} size={10}>
    {#snippet cells(answer: AnswerRow)}
      <td class="whole">{moment(answer.at)}</td>
      <td class="wraps">
        {STATES[answer.state][0]}{answer.counts ? "." : ", and no longer counts."}
        <small>{visible(why(answer))}</small>
      </td>
      <td class="whole muted">{day(answer.expires)}</td>
      <td class="buttons">
        {#if answer.id !== shown}<button class="quiet" onclick={() => onshow(answer.id)}>Show</button>{/if}
        {#if answer.counts && review.state !== "closed"}
          <button class="quiet" onclick={() => (leaving = answer)}>Set aside…</button>
        {/if}
      </td>
    {/snippet}
  </Table>
</Card>

{#if leaving}
  <Modal title="Set this answer aside?" verb="Set aside" danger {task} {onsubmit} onclose={() => (leaving = null)}>
    <p>
      The answer of {moment(leaving.at)} will no longer count, and you will not be told if it is revoked. Its evidence stays
      in the history. Do this only if you do not rely on it.
    </p>
  </Modal>
{/if}

<style>
  .wraps {
    width: 100%;
  }
</style>
