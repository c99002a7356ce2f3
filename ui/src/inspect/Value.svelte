<!-- @component Any JSON, as nested lists. -->
<script lang="ts">
  import { number, sentenceCase, visible } from "../lib/format";
  import Value from "./Value.svelte";

  const { value }: { value: unknown } = $props();
  let shown = $state(20);
</script>

{#if Array.isArray(value)}
  <ul class:divided={typeof value[0] === "object"}>
    {#each value.slice(0, shown) as item, index (index)}
      <li><Value value={item as unknown} /></li>
    {:else}
      <li class="muted">None</li>
    {/each}
  </ul>
  {#if value.length > shown}
    <button class="quiet" onclick={() => (shown += 500)}>{number(value.length - shown)} more</button>
  {/if}
{:else if typeof value === "object" && value !== null}
  <dl class="facts">
    {#each Object.entries(value).filter(([, inner]) => inner !== null) as [key, inner] (key)}
      <dt>{sentenceCase(key)}</dt>
      <dd><Value value={inner as unknown} /></dd>
    {/each}
  </dl>
{:else if typeof value === "boolean"}
  {value ? "Yes" : "No"}
{:else}
  <span class="mono">{visible(String(value))}</span>
{/if}
