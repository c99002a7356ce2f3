<script lang="ts">
  import type { HTMLInputAttributes } from "svelte/elements";
  import { visible } from "../lib/format";
  import type { Problem } from "../lib/generated";
  import { remedy } from "../lib/remedies";

  interface Props extends HTMLInputAttributes {
    label: string;
    hint?: string;
    /** What is wrong with the value, in the place of the hint. */
    flaw?: Problem | undefined;
    value: string;
  }
  let { label, hint, flaw, value = $bindable(), ...rest }: Props = $props();
  const id = $props.id();
</script>

<div class="field">
  <label for={id}>{label}</label>
  <input
    {id}
    bind:value
    aria-describedby={(flaw ?? hint) && `${id}-hint`}
    aria-invalid={flaw && true}
    autocomplete="off"
    spellcheck="false"
    {...rest}
  />
  {#if flaw}
    <small id="{id}-hint" class="bad toned" role="alert">{visible(`${flaw.message} ${remedy(flaw)}`)}</small>
  {:else if hint}<small id="{id}-hint">{hint}</small>{/if}
</div>

<style>
  input[aria-invalid] {
    border-color: var(--bad);
  }
</style>
