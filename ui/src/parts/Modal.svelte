<!-- @component A form in a dialog, open for as long as it is rendered. -->
<script lang="ts">
  import { untrack, type Snippet } from "svelte";
  import type { Task } from "../lib/task.svelte";
  import Activity from "./Activity.svelte";

  interface Props {
    title: string;
    /** The label of the button that submits. Without one, the dialog only shows something. */
    verb?: string;
    danger?: boolean;
    ready?: boolean;
    wide?: boolean;
    task?: Task;
    onsubmit?: () => unknown;
    onclose: () => void;
    children: Snippet;
  }
  const { title, verb, danger, ready = true, wide, task, onsubmit, onclose, children }: Props = $props();
  const id = $props.id();

  function show(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    dialog.showModal();
    // So that a second press of Enter destroys nothing.
    if (untrack(() => danger)) dialog.querySelector<HTMLElement>(".end > button")?.focus();
    // The arrow keys move on from the choice that is made.
    if (document.activeElement?.matches("[type=radio]")) dialog.querySelector<HTMLElement>(":checked")?.focus();
    return () => {
      dialog.close();
      if (opener instanceof HTMLElement) opener.focus();
    };
  }

  function submit(event: Event): void {
    event.preventDefault();
    if (ready && !task?.busy) onsubmit?.();
  }

  function close(event: Event): void {
    event.preventDefault();
    if (task?.busy) task.cancel();
    onclose();
  }
</script>

<dialog class:wide aria-labelledby={id} oncancel={close} {@attach show}>
  <form onsubmit={submit}>
    <h2 {id}>{title}</h2>
    <div class="body stack">
      {@render children()}
      {#if task}<Activity {task} />{/if}
    </div>
    <div class="row end">
      <button type="button" onclick={close}>{verb ? "Cancel" : "Close"}</button>
      {#if verb}<button class={danger ? "danger" : "primary"} disabled={!ready || task?.busy}>{verb}</button>{/if}
    </div>
  </form>
</dialog>

<style>
  dialog {
    width: min(520px, 92vw);
    max-height: none;
    padding: 0;
    border: 1px solid var(--line);
    border-radius: 14px;
    background: var(--page);
    color: var(--text);
    text-align: start;
    box-shadow: 0 8px 24px rgb(0 0 0 / 22%);
  }

  dialog.wide {
    width: min(700px, 92vw);
  }

  dialog::backdrop {
    background: rgb(10 12 16 / 45%);
  }

  form {
    display: flex;
    flex-direction: column;
    gap: 10px;
    max-height: 90vh;
    padding: 20px 0;
  }

  form > * {
    padding-inline: 22px;
  }

  h2 {
    font-size: 1.15rem;
  }

  .body {
    overflow-y: auto;
    padding-block: 4px 8px;
  }
</style>
