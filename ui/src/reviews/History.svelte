<!-- @component All that has happened to a review, the latest first. -->
<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { moment, visible } from "../lib/format";
  import type { Review, ReviewEvent } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Table from "../parts/Table.svelte";
  import { STATES } from "./reviews.svelte";

  const { review }: { review: Review } = $props();

  const task = new Task();
  let done = $state<string | null>(null);

  async function save({ id, kind }: ReviewEvent): Promise<void> {
    const what = kind === "noted" ? "attachments" : "evidence";
    const out = await pickTarget(`Save the ${what}`, `${what}-${id}.zip`);
    if (!out) return;
    const saved = await task.run("review_evidence", { name: review.name, event: id, out, force: false });
    done = saved === undefined ? null : `Saved as ${out}`;
  }
</script>

<Card title="History">
  <Activity {task} />
  <Done text={done} />
  <Table columns={["When", "State after", "What happened", ""]} rows={review.history.toReversed()} size={15}>
    {#snippet cells(event: ReviewEvent)}
      <td class="whole muted">{moment(event.at)}</td>
      <td class="whole">{event.state === "valid" && review.practice ? "Practice only" : STATES[event.state][0]}</td>
      <td class="wraps">
        {#if event.imported}<span class="badge plain">Imported</span>{/if}
        {visible(event.message)}
      </td>
      <td class="buttons">
        {#if event.evidence}<button class="quiet" onclick={() => save(event)}>Save…</button>{/if}
      </td>
    {/snippet}
  </Table>
</Card>

<style>
  .wraps {
    width: 100%;
  }
</style>
