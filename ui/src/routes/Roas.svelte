<!-- @component The one table of a CA's ROAs, with what is staged and what BGP makes of each. -->
<script lang="ts">
  import { SvelteSet } from "svelte/reactivity";
  import { moment, number, some, visible } from "../lib/format";
  import type { BgpPicture, ListedRoa } from "../lib/generated";
  import { watch } from "../lib/watch.svelte";
  import SortHead from "../parts/SortHead.svelte";
  import Table from "../parts/Table.svelte";
  import EditMany from "./EditMany.svelte";
  import RoaForm from "./RoaForm.svelte";
  import RowButtons from "./RowButtons.svelte";
  import { matching, rowsOf, sorted, type Column, type Row } from "./rows";
  import { asTyped, type Staging } from "./staging.svelte";

  const COLUMNS: Column[] = ["Prefix", "Origin", "Max", "State", "Note"];

  const { roas, bgp, staging }: { roas: ListedRoa[]; bgp: BgpPicture | undefined; staging: Staging } = $props();

  let search = $state("");
  let order = $state.raw<{ by: Column; isReversed: boolean }>({ by: "Prefix", isReversed: false });
  let editing = $state.raw<Row | null>(null);
  let isEditingMany = $state(false);
  const ticked = new SvelteSet<string>();

  const all = $derived(rowsOf(roas, staging.preview, bgp));
  const inOrder = $derived(sorted(all, order.by, order.isReversed));
  const rows = $derived(matching(inOrder, search));
  const staying = $derived(rows.filter((row) => !row.isLeaving));
  /** Only what the search shows, so that nothing out of sight is changed. */
  const chosen = $derived(ticked.size > 0 ? staying.filter((row) => ticked.has(row.key)) : []);

  // What is being edited may have been removed, undone or discarded meanwhile.
  watch(
    () => all,
    () => all.some((row) => row.key === editing?.key && !row.isLeaving) || (editing = null),
  );

  function tickAll(): void {
    const wanted = chosen.length < staying.length ? staying : [];
    ticked.clear();
    for (const { key } of wanted) ticked.add(key);
  }

  async function remove(some: Row[]): Promise<void> {
    if (await staging.stage({ remove: some.map(asTyped) })) for (const { key } of some) ticked.delete(key);
  }
</script>

<RoaForm {staging} bind:editing />
{#if all.length > 0}
  <div class="row unbroken tools">
    <input
      class="grow"
      type="search"
      aria-label="Search the ROAs"
      placeholder="Search by address, prefix, AS, note or state"
      bind:value={search}
    />
    {#if chosen.length > 0}
      <button class="whole" disabled={staging.task.busy} onclick={() => (isEditingMany = true)}>
        Edit {number(chosen.length)}…
      </button>
      <button class="whole" disabled={staging.task.busy} onclick={() => remove(chosen)}>
        Remove {number(chosen.length)}
      </button>
    {:else}
      <small class="whole" role="status">
        {rows.length < all.length ? `${number(rows.length)} of ` : ""}{number(all.length)}
      </small>
    {/if}
  </div>
  <Table {rows} size={50} resetBy={[search, order]}>
    {#snippet head()}
      <th class="tick">
        <input
          type="checkbox"
          aria-label="Select all that are found"
          checked={chosen.length > 0 && chosen.length === staying.length}
          onchange={tickAll}
        />
      </th>
      {#each COLUMNS as by (by)}
        <SortHead
          label={by}
          direction={order.by !== by ? undefined : order.isReversed ? "descending" : "ascending"}
          onsort={() => (order = { by, isReversed: order.by === by && !order.isReversed })}
        />
      {/each}
      <th><span class="unseen">Actions</span></th>
    {/snippet}
    {#snippet cells(row: Row)}
      <td class="tick">
        <input
          type="checkbox"
          aria-label="Select {row.key}"
          disabled={row.isLeaving}
          checked={ticked.has(row.key) && !row.isLeaving}
          onchange={() => ticked.delete(row.key) || ticked.add(row.key)}
        />
      </td>
      <td class="mono" class:wraps={row.prefix.length > 22}>{row.prefix}</td>
      <td class="mono">AS{row.asn}</td>
      <td class="mono">{row.max_length}</td>
      <td><span class="badge {row.state[1]}">{row.state[0]}</span></td>
      <td class="wraps note small">
        {visible(row.note ?? "")}
        {#if row.until}<span class="warn toned">Ends {moment(row.until)}</span>{/if}
        {#if row.blocks.length > 0}<span class="bad toned">Makes invalid: {some(row.blocks, 2)}</span>{/if}
      </td>
      <RowButtons
        what={row.key}
        disabled={staging.task.busy || row.isLeaving}
        onedit={() => (editing = row)}
        onremove={() => remove([row])}
      />
    {/snippet}
  </Table>
  {#if rows.length === 0}<p class="muted">No ROA matches.</p>{/if}
{/if}
{#if isEditingMany}<EditMany
    rows={chosen}
    {staging}
    onstaged={() => ticked.clear()}
    onclose={() => (isEditingMany = false)}
  />{/if}

<style>
  /* Its buttons are for rows that may be far below. */
  .tools {
    position: sticky;
    z-index: 1;
    top: 0;
    padding-block: 6px;
    background: var(--card);
  }

  td,
  th {
    padding-right: 10px;
  }

  .tick {
    vertical-align: middle;
  }

  .tick input {
    margin: 0;
  }

  .note {
    width: 100%;
  }

  .note span {
    display: block;
  }
</style>
