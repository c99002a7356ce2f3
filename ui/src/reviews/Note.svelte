<!-- @component Adds a line to a review's history, perhaps with papers that nobody has signed. -->
<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { fileName, given, union } from "../lib/format";
  import type { Review } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Modal from "../parts/Modal.svelte";
  import { note, reviews } from "./reviews.svelte";

  const { review }: { review: Review } = $props();

  const task = new Task();

  async function attach(): Promise<void> {
    const picked = await pickFiles("Attach files");
    if (note.draft) note.draft.files = union(note.draft.files, picked);
  }

  async function onsubmit(): Promise<void> {
    const changed = note.draft && (await task.run("review_note", { name: review.name, ...note.draft }));
    if (!changed) return;
    note.draft = null;
    await reviews.put(changed);
  }
</script>

<button class="quiet" onclick={() => (note.draft = { text: "", files: [] })}>Add a note…</button>

{#if note.draft}
  <Modal
    title="Add a note"
    verb="Add"
    ready={!!given(note.draft.text)}
    {task}
    {onsubmit}
    onclose={() => (note.draft = null)}
  >
    <textarea aria-label="Note" rows="4" bind:value={note.draft.text}></textarea>
    <div class="row">
      <button type="button" onclick={attach}>Attach files…</button>
      <p class="grow muted">
        {note.draft.files.map(fileName).join(", ") ||
          "Such as an unsigned letter. Copies are kept, and nothing in them is checked."}
      </p>
    </div>
  </Modal>
{/if}
