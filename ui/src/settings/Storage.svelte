<script lang="ts">
  import { bytes, count, moment, number, visible } from "../lib/format";
  import type { CachedRepository, CacheStatus } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Modal from "../parts/Modal.svelte";
  import Table from "../parts/Table.svelte";

  const [task, forgetting] = [new Task(), new Task()];
  let isAsking = $state(false);
  let hasForgotten = $state(false);
  let status = $state.raw<CacheStatus | undefined>();

  async function ask(action: "cache_status" | "cache_clear"): Promise<void> {
    hasForgotten = false;
    status = (await task.run(action, null)) ?? status;
  }

  async function forget(): Promise<void> {
    const after = await forgetting.run("cache_forget", null);
    if (after) [status, isAsking, hasForgotten] = [after, false, true];
  }

  /** The start of a snapshot takes room, but has no objects yet. */
  const isInUse = $derived(status !== undefined && (status.objects > 0 || status.bytes > 2 ** 20));

  onShow("Settings", () => ask("cache_status"));
</script>

<Card title="Cache">
  {#snippet actions()}
    <button class="quiet" disabled={task.busy || !isInUse} onclick={() => ask("cache_clear")}> Clear the cache </button>
    <button class="quiet" disabled={task.busy} onclick={() => (isAsking = true)}>Forget revocations…</button>
  {/snippet}
  <Activity {task} />
  <Done text={hasForgotten ? "Revocations that had been read are forgotten." : null} />
  {#if status && isInUse}
    <p role="status">
      {count(status.objects, "object")} in {bytes(status.bytes)}.
      <span class="muted">Clearing it leaves your keys, anchors and the memory of revocations alone.</span>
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

{#if isAsking}
  <Modal
    title="Forget all revocations?"
    verb="Forget"
    danger
    task={forgetting}
    onsubmit={forget}
    onclose={() => (isAsking = false)}
  >
    <p>
      Holdmark remembers every revocation that it has read, so that no older copy of a repository can make a revoked
      checklist valid again. This forgets them, and clears the cache.
    </p>
    <p>
      A review whose CA was revoked could then become valid on such a copy. You need this only if that memory is
      damaged.
    </p>
  </Modal>
{/if}
