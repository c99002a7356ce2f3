<!-- @component The reviewer's decision, and the buttons that make one. Holdmark never does. -->
<script lang="ts">
  import { given, moment, visible } from "../lib/format";
  import type { DecisionVerdict, Review } from "../lib/generated";
  import { me } from "../lib/me.svelte";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import { STATES } from "../verify/checks";
  import { kindsOf } from "./proofs";
  import { decided, reviews } from "./reviews.svelte";

  const { review }: { review: Review } = $props();
  const { decision } = $derived(review);

  const task = new Task();
  let verdict = $state<DecisionVerdict | null>(null);
  let [note, by] = $state(["", ""]);

  /** The command line or a check in the background may have changed it. */
  async function begin(wanted: DecisionVerdict): Promise<void> {
    task.reset();
    await reviews.refresh();
    [verdict, note, by] = [wanted, "", me.report?.user ?? ""];
  }

  async function onsubmit(): Promise<void> {
    if (by !== me.report?.user) await me.change({ user: by });
    task.problem = me.task.problem;
    const changed = verdict && !task.problem && (await task.run("review_decide", { name: review.name, verdict, note }));
    if (!changed) return;
    verdict = null;
    await reviews.put(changed);
  }
</script>

<div class="row">
  <p class="grow decision">
    {#if decision}
      <strong>{decided(decision)}</strong> by {visible(decision.by)} on {moment(decision.at)}{decision.note
        ? `: ${visible(decision.note)}`
        : "."}
    {:else}
      <span class="muted">Nothing has been decided.</span>
    {/if}
  </p>
  {#if review.state !== "closed"}
    <button
      class:primary={review.outcome === "yes" && !review.attention && !decision}
      onclick={() => begin("accepted")}
    >
      Accept…
    </button>
    <button onclick={() => begin("rejected")}>Reject…</button>
  {/if}
</div>

{#if verdict}
  {@const verb = verdict === "accepted" ? "Accept" : "Reject"}
  <Modal title="{verb} this case?" {verb} ready={!!given(by)} {task} {onsubmit} onclose={() => (verdict = null)}>
    {#if verdict === "accepted"}
      {#if review.outcome !== "yes"}
        <p class="toned {STATES[review.outcome][1]}">{visible(review.reason)}</p>
      {/if}
      {#if review.roas && review.roas.state !== "yes" && review.reason !== review.roas.message}
        <p class="toned {STATES[review.roas.state][1]}">{visible(review.roas.message)}</p>
      {/if}
      <p>
        {review.proofs.length > 0
          ? `The record will say that it rests on: ${kindsOf(review.proofs)}.`
          : "No proof holds at present, and the record will say so."}
      </p>
    {/if}
    {#if decision}
      <p>This replaces the decision of {visible(decision.by)}, {moment(decision.at)}: {decided(decision)}.</p>
    {/if}
    {#if review.needs_attention}
      <p>This also takes note of what is known to be revoked or withdrawn, which then needs no more attention.</p>
    {/if}
    <div class="field">
      <label for="decision-note">Note</label>
      <textarea id="decision-note" rows="3" bind:value={note}></textarea>
    </div>
    <Field label="Decided by" bind:value={by} />
  </Modal>
{/if}

<style>
  .decision {
    flex-basis: 16rem;
  }
</style>
