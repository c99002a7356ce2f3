<!-- @component For a checklist that came as text. -->
<script lang="ts">
  import Modal from "../parts/Modal.svelte";

  const { onpaste }: { onpaste: (text: string) => unknown } = $props();

  /** The text in the dialog, while that is open. */
  let draft = $state<string | null>(null);

  function onsubmit(): void {
    const text = draft ?? "";
    draft = null;
    onpaste(text);
  }
</script>

<button onclick={() => (draft = "")}>Paste a checklist…</button>

{#if draft !== null}
  <Modal
    title="Paste a checklist"
    verb="Check"
    wide
    ready={draft.trim() !== ""}
    {onsubmit}
    onclose={() => (draft = null)}
  >
    <p>Paste the block of letters and digits from the mail or the ticket. You add its files next.</p>
    <textarea class="mono" aria-label="Checklist as text" rows="10" spellcheck="false" bind:value={draft}></textarea>
  </Modal>
{/if}
