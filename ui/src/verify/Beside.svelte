<!-- @component The checks, and beside them the letter if there is one. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import type { LetterProps } from "./letter";
  import Letter from "./Letter.svelte";

  interface Props extends LetterProps {
    children: Snippet;
  }
  const { children, ...letter }: Props = $props();

  let isLarge = $state(false);
</script>

<div class="beside" class:two={letter.letters.length > 0 && !isLarge}>
  <div class="stack">{@render children()}</div>
  {#if letter.letters.length > 0}<Letter {...letter} bind:isLarge />{/if}
</div>

<style>
  .beside {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-items: start;
    gap: 12px;
  }

  @media (min-width: 980px) {
    .two {
      grid-template-columns: repeat(2, minmax(0, 1fr));
    }
  }

  .stack > :global(.card:first-child) {
    padding: 6px 12px;
  }
</style>
