<!-- @component The message to send and the place for its answer. Once an answer holds, they fold away. -->
<script lang="ts">
  import type { Review } from "../lib/generated";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Icon from "../parts/Icon.svelte";

  const { review, onadd }: { review: Review; onadd: () => unknown } = $props();

  let copied = $state<string | null>(null);

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(review.message);
    copied = review.challenge;
  }
</script>

{#snippet exchange()}
  <Card title="Message to the holder">
    {#snippet actions()}
      <Done text={copied === review.challenge ? "Copied" : null} />
      <button class:primary={review.state === "waiting"} onclick={copy}><Icon name="copy" />Copy</button>
    {/snippet}
    <textarea class="mono muted" rows="7" readonly aria-label="Message to the holder" value={review.message}></textarea>
    <div class="row">
      <span class="muted grow">Drop the answer here when it comes: a .sig with its files, a zip or a saved mail.</span>
      <button onclick={onadd}>Choose the answer…</button>
    </div>
  </Card>
{/snippet}

{#if review.state === "valid" && (!review.needs_attention || review.overdue)}
  <details>
    <summary>Ask again</summary>
    {@render exchange()}
  </details>
{:else}
  {@render exchange()}
{/if}
