<!-- @component Text of which every byte counts. Enter submits its form, and Shift+Enter begins a line. -->
<script lang="ts">
  import { count, visible } from "../lib/format";
  import { edited, lines, withCrLf, withLf } from "../lib/lines";

  const SHOWN = 12;

  interface Props {
    value: string;
    placeholder: string;
    focused?: boolean;
  }
  let { value = $bindable(), placeholder, focused = false }: Props = $props();
  const id = $props.id();

  const all = $derived(lines(value));
  let pasted: string | null = null;

  function change(shown: string): void {
    [value, pasted] = [edited(value, shown, pasted), null];
  }

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLTextAreaElement }): void {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    event.currentTarget.form?.requestSubmit();
  }
</script>

<div class="field grow">
  <label for={id}>Challenge</label>
  <textarea
    {id}
    {placeholder}
    rows={Math.min(all.length, 4)}
    autocomplete="off"
    spellcheck="false"
    bind:value={() => withLf(value), change}
    onpaste={(event) => (pasted = event.clipboardData?.getData("text/plain") ?? null)}
    {onkeydown}
    {@attach focused && ((area: HTMLElement) => area.focus())}></textarea>
  {#if all.length > 1}
    <div class="ends mono small" role="group" aria-label="With its line ends">
      {#each all.slice(0, SHOWN) as { words, end }, index (index)}
        <p>
          {visible(words)}{#if end}<span class="badge plain">{end}</span>{/if}
        </p>
      {/each}
      {#if all.length > SHOWN}<p class="muted">and {count(all.length - SHOWN, "more line")}</p>{/if}
    </div>
    <div class="row">
      <small>Its line ends count too.</small>
      {#if value !== withLf(value)}
        <button type="button" class="quiet" onclick={() => (value = withLf(value))}>Use LF</button>
      {/if}
      {#if value !== withCrLf(value)}
        <button type="button" class="quiet" onclick={() => (value = withCrLf(value))}>Use CR LF</button>
      {/if}
    </div>
  {/if}
  {#if value !== value.trim()}
    <div class="row">
      <span class="small warn toned">It begins or ends with a space or a line end, which is part of it.</span>
      <button type="button" class="quiet" onclick={() => (value = value.trim())}>Remove that</button>
    </div>
  {/if}
</div>

<style>
  textarea {
    resize: none;
  }

  .ends {
    padding: 6px 10px;
    border-radius: 7px;
    background: var(--sunken);
  }

  p {
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
