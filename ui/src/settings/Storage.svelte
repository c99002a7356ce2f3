<script lang="ts">
  import { bytes, count, moment, number, visible } from "../lib/format";
  import type { CachedRepository, CacheStatus } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Table from "../parts/Table.svelte";

  const task = new Task();
  let status = $state.raw<CacheStatus | undefined>();

  async function ask(action: "cache_status" | "cache_clear"): Promise<void> {
    status = (await task.run(action, null)) ?? status;
  }

  onShow("Settings", () => ask("cache_status"));
</script>

<Card title="Cache">
  {#snippet actions()}
    <button class="quiet" disabled={task.busy || !status?.objects} onclick={() => ask("cache_clear")}>
      Clear the cache
    </button>
  {/snippet}
  <Activity {task} />
  {#if status?.objects}
    <p role="status">
      {count(status.objects, "object")} in {bytes(status.bytes)}.
      <span class="muted">Clearing it leaves your keys and anchors alone.</span>
    </p>
    <details>
      <summary>{count(status.repositories.length, "repository", "repositories")}</summary>
      <Table columns={["Address", "Fetched", "Objects"]} numbersFrom={2} rows={status.repositories} size={15}>
        {#snippet cells(repository: CachedRepository)}
          <td class="wraps">{visible(repository.address)}</td>
          <td class="whole">{moment(repository.fetched_at)}</td>
          <td class="number">{number(repository.objects)}</td>
        {/snippet}
      </Table>
    </details>
  {:else if status}
    <p class="muted" role="status">The cache is empty. It fills as you verify checklists.</p>
  {/if}
</Card>
