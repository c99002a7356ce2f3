<!-- @component The message to send and the place for its answer. Once an answer holds, they fold away. -->
<script lang="ts">
  import type { Review } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Icon from "../parts/Icon.svelte";
  import Modal from "../parts/Modal.svelte";
  import { reviews } from "./reviews.svelte";

  const { review, onadd }: { review: Review; onadd: () => unknown } = $props();

  const task = new Task();
  const stored = $derived(review.message);
  let text = $derived(stored);
  let copied = $state<string | null>(null);
  let isAsking = $state(false);

  async function copy(): Promise<void> {
    // One that has lost its challenge would be answered in vain.
    if (review.challenge && !text.includes(review.challenge)) return reword(text);
    await navigator.clipboard.writeText(text);
    copied = text;
  }

  async function reword(wording: string): Promise<void> {
    const changed = await task.run("review_reword", { name: review.name, text: wording });
    if (!changed) return;
    text = changed.message;
    if (reviews.current?.name === changed.name) await reviews.put(changed);
  }

  async function askAgain(): Promise<void> {
    const changed = await task.run("review_ask_again", review.name);
    if (!changed) return;
    isAsking = false;
    await reviews.put(changed);
  }
</script>

{#snippet exchange()}
  <Card title="Message to the holder">
    {#snippet actions()}
      <Done text={copied === text ? "Copied" : null} />
      <button class="quiet" onclick={() => reword("")}>Usual words</button>
      <button class="quiet" onclick={() => (task.reset(), (isAsking = true))}>New challenge…</button>
      <button class:primary={review.state === "waiting" && !review.decision} onclick={copy}>
        <Icon name="copy" />Copy
      </button>
    {/snippet}
    <textarea
      class="mono"
      rows="9"
      spellcheck="false"
      aria-label="Message to the holder"
      bind:value={text}
      onchange={() => reword(text)}></textarea>
    {#if !isAsking}<Activity {task} />{/if}
    <div class="row">
      <span class="muted grow">Drop the answer here when it comes: a .sig with its files, a zip or a saved mail.</span>
      <button onclick={onadd}>Choose the answer…</button>
    </div>
  </Card>
{/snippet}

{#if (review.outcome === "yes" || review.practice || review.overdue || review.decision) && (!review.needs_attention || review.overdue)}
  <details>
    <summary>Ask again</summary>
    {@render exchange()}
  </details>
{:else}
  {@render exchange()}
{/if}

{#if isAsking}
  <Modal
    title="Ask with a new challenge?"
    verb="Make a new one"
    {task}
    onsubmit={askAgain}
    onclose={() => (isAsking = false)}
  >
    <p>The accepted answers stay. A new answer must sign the new challenge, so send the holder the message again.</p>
  </Modal>
{/if}
