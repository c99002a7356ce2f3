<!-- @component What the reviewer wants to know: which prefixes, from which AS, and for whom. -->
<script lang="ts">
  import { given } from "../lib/format";
  import { me } from "../lib/me.svelte";
  import { onShow } from "../lib/navigation.svelte";
  import Field from "../parts/Field.svelte";
  import type { Verification } from "./verification.svelte";

  const { check }: { check: Verification } = $props();
  const { typed } = $derived(check);

  let form: HTMLFormElement;
  const isNew = $derived(check.report !== null && !me.party && !me.origin && !!given(typed.party + typed.origin));

  function onsubmit(event: Event): void {
    event.preventDefault();
    if (check.isUnasked) void check.change({});
  }

  function focus(): void {
    const isElsewhere = form.contains(document.activeElement) || document.querySelector("dialog[open]");
    if (!isElsewhere) form.querySelector("input")?.focus();
  }

  onShow("Verify", focus, () => check.name);
</script>

<form aria-label="Your question" bind:this={form} {onsubmit} onchange={onsubmit}>
  <Field label="Must cover" placeholder="The prefixes or AS numbers at issue" bind:value={typed.require} />
  <Field label="Origin AS" placeholder="AS…" bind:value={typed.origin} />
  <Field label="Letter must name" placeholder="Your organisation" bind:value={typed.party} />
  {#if isNew && !check.isUnasked}
    <button
      type="button"
      class="quiet"
      title="Start each question with this AS and name"
      onclick={() => me.change({ party: given(typed.party), origin: given(typed.origin) })}
    >
      Remember
    </button>
  {/if}
  <button class="unseen" tabindex="-1" aria-hidden="true">Check</button>
</form>

<style>
  form {
    position: relative;
    display: grid;
    grid-template-columns: minmax(0, 5fr) minmax(0, 2fr) minmax(0, 3fr);
    grid-auto-flow: column;
    align-items: end;
    gap: 10px;
  }
</style>
