<script lang="ts">
  import type { HTMLInputAttributes } from "svelte/elements";

  interface Props extends HTMLInputAttributes {
    label: string;
    hint?: string;
    value: string;
  }
  let { label, hint, value = $bindable(), ...rest }: Props = $props();
  const id = $props.id();
</script>

<div class="field">
  <label for={id}>{label}</label>
  <input {id} bind:value aria-describedby={hint && `${id}-hint`} autocomplete="off" spellcheck="false" {...rest} />
  {#if hint}<small id="{id}-hint">{hint}</small>{/if}
</div>
