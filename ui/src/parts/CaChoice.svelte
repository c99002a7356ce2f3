<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import type { CaEntry } from "../lib/generated";

  const { among }: { among: CaEntry[] } = $props();
</script>

{#if among.length > 1}
  <select aria-label="CA" bind:value={() => cas.among(among)?.name, (name) => (cas.chosen = name ?? null)}>
    {#each among as ca (ca.name)}<option value={ca.name}>{ca.name}{ca.retired ? " (retired)" : ""}</option>{/each}
  </select>
{/if}
