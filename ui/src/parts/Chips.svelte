<!-- @component Resources, of which a CA may hold thousands. -->
<script lang="ts">
  import { number } from "../lib/format";

  const { items, shown = 12 }: { items: string[]; shown?: number } = $props();
  let more = $state(0);
</script>

<ul>
  {#each items.slice(0, shown + more) as item (item)}<li class="chip mono">{item}</li>{/each}
  {#if items.length > shown + more}
    <li>
      <button type="button" class="quiet" onclick={() => (more += 500)}>
        {number(items.length - shown - more)} more
      </button>
    </li>
  {/if}
</ul>

<style>
  ul {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 5px;
  }

  .chip {
    padding: 2px 8px;
    border-radius: 6px;
    background: var(--sunken);
  }
</style>
