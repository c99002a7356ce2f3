<!-- @component What can be done with one review. -->
<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { count, visible } from "../lib/format";
  import type { Problem, Review } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Modal from "../parts/Modal.svelte";
  import { reviews } from "./reviews.svelte";

  interface Props {
    review: Review;
    task: Task;
    oncheck: () => unknown;
    ondone: (text: string | null, findings: Problem[]) => unknown;
    ondeleted: () => unknown;
  }
  const { review, task, oncheck, ondone, ondeleted }: Props = $props();

  const deleting = new Task();
  let isAsking = $state(false);

  async function save(): Promise<void> {
    const { name } = review;
    const out = await pickTarget(
      "Export the review",
      `review-${name.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60)}.zip`,
    );
    const report = out && (await task.run("review_export", { name, out, force: false }));
    if (!report) return;
    const findings = [...report.problems, ...report.warnings];
    ondone(report.problems.length > 0 ? null : `Saved as ${report.out}`, findings);
  }

  async function turn(action: "review_close" | "review_reopen"): Promise<void> {
    const changed = await task.run(action, review.name);
    if (!changed) return;
    await reviews.put(changed);
    if (action === "review_reopen" && (changed.expires ?? changed.origin)) oncheck();
  }

  async function remove(): Promise<void> {
    if (await deleting.run("review_delete", review.name)) ondeleted();
  }
</script>

{#if review.state !== "closed" && (review.expires ?? review.origin)}<button disabled={task.busy} onclick={oncheck}>
    Check now
  </button>{/if}
<button disabled={task.busy} onclick={save}>Export…</button>
{#if review.state === "closed"}
  <button disabled={task.busy} onclick={() => turn("review_reopen")}>Reopen</button>
  <button disabled={task.busy} onclick={() => (isAsking = true)}>Delete…</button>
{:else}
  <button disabled={task.busy} onclick={() => turn("review_close")}>Close review</button>
{/if}

{#if isAsking}
  <Modal
    title="Delete this review?"
    verb="Delete"
    danger
    task={deleting}
    onsubmit={remove}
    onclose={() => (isAsking = false)}
  >
    <p><strong>{visible(review.name)}</strong></p>
    <p>
      This removes it for good, with its history and
      {count(review.history.filter((event) => event.evidence).length, "evidence zip")}. One line stays, with its name,
      its decision and who deleted it. Export it first if anyone may ask for more.
    </p>
  </Modal>
{/if}
