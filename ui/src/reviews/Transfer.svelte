<!-- @component Many reviews on their way out, for an auditor, and a colleague's on its way in. -->
<script lang="ts">
  import { pickOne, pickTarget } from "../lib/backend";
  import { count, fileName, given } from "../lib/format";
  import type { Problem, Review, Seeking } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import { reviews } from "./reviews.svelte";

  interface Props {
    task: Task;
    seeking: Seeking;
    ondone: (text: string | null, findings: Problem[]) => unknown;
    onimported: (review: Review, lost: Problem[]) => unknown;
  }
  const { task, seeking, ondone, onimported }: Props = $props();

  const importing = new Task();
  let draft = $state<{ file: string; name: string } | null>(null);

  async function saveTable(): Promise<void> {
    const out = await pickTarget("Save the list", "reviews.csv");
    const saved = out ? await task.run("review_export_csv", { query: reviews.query, out, force: false }) : undefined;
    if (saved !== undefined) ondone(`Saved as ${out}`, []);
  }

  async function saveAll(): Promise<void> {
    const out = await pickTarget("Export the reviews", "reviews.zip");
    const report = out && (await task.run("review_export_all", { query: reviews.query, out, force: false }));
    if (!report) return;
    const done = `Saved the ${count(report.reviews, "review")} of this list as ${report.out}`;
    ondone(report.problems.length > 0 ? null : done, [...report.problems, ...report.warnings]);
  }

  async function choose(): Promise<void> {
    const file = await pickOne("file", "Choose a review's export");
    importing.reset();
    draft = file ? { file, name: "" } : null;
  }

  async function onsubmit(): Promise<void> {
    const report =
      draft && (await importing.run("review_import", { file: draft.file, name: given(draft.name), seeking }));
    if (!report) return;
    draft = null;
    onimported(report, report.lost);
  }
</script>

<div class="row">
  {#if reviews.list?.total}
    <button class="quiet" disabled={task.busy} onclick={saveTable}>Save this list as CSV…</button>
    <button class="quiet" disabled={task.busy} onclick={saveAll}>Export these with their evidence…</button>
  {/if}
  <button class="quiet" onclick={choose}>Import a colleague’s export…</button>
</div>

{#if draft}
  <Modal title="Import a review" verb="Import" task={importing} {onsubmit} onclose={() => (draft = null)}>
    <p>
      The answers in {fileName(draft.file)} are verified again, under your own trust anchors. Its history and its decision
      are not signed, and are marked as imported.
    </p>
    <Field label="Name" placeholder="The one that it has" bind:value={draft.name} />
  </Modal>
{/if}
