<script lang="ts">
  import { pickOne } from "../lib/backend";
  import { moment, visible } from "../lib/format";
  import type { CaStatus, HistoryItem } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Table from "../parts/Table.svelte";

  /** A bulk change names every ROA, and is folded. */
  const LONG = 400;

  const { ca }: { ca: CaStatus } = $props();

  const [loading, saving] = [new Task(), new Task()];
  let entries = $state.raw<HistoryItem[]>([]);
  let hasExchanges = $state(false);
  let done = $state<string | null>(null);
  const rows = $derived(
    entries.filter(({ kind }) => hasExchanges || kind === "event" || kind === "problem").toReversed(),
  );

  watch(
    () => ca,
    async ({ name }) => (entries = (await loading.run("ca_log", { name }))?.entries ?? entries),
  );

  async function save(id: number): Promise<void> {
    const folder = await pickOne("save-folder", "Save the signed messages");
    const saved = folder && (await saving.run("ca_messages", { name: ca.name, id, folder, force: false }));
    done = saved ? `Saved ${saved.files.join(" and ")}` : null;
  }
</script>

<Card title="History">
  {#snippet actions()}
    {#if ca.kind === "delegated"}
      <label class="check"><input type="checkbox" bind:checked={hasExchanges} />Show signed exchanges</label>
    {/if}
  {/snippet}
  <Activity task={loading} />
  <Activity task={saving} />
  <Done text={done} />
  <Table columns={["When", "What"]} {rows} size={25}>
    {#snippet cells({ id, at, kind, message, has_messages }: HistoryItem)}
      <td class="whole muted">{moment(at)}</td>
      <td class="wraps">
        <div class="row unbroken">
          {#if message.length > LONG}
            <details class="grow">
              <summary>{visible(message.slice(0, LONG / 2))}…</summary>
              <p class="long">{visible(message.replaceAll("; ", ";\n"))}</p>
            </details>
          {:else}
            <span class="grow bad" class:toned={kind === "problem"}>{visible(message)}</span>
          {/if}
          {#if has_messages}<button class="quiet" onclick={() => save(id)}>Save…</button>{/if}
        </div>
      </td>
    {/snippet}
  </Table>
</Card>

<style>
  .long {
    white-space: pre-line;
  }

  .wraps {
    width: 100%;
  }
</style>
