<script lang="ts">
  import { asns } from "../lib/format";
  import type { AspaInfo, Providers } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Field from "../parts/Field.svelte";
  import Table from "../parts/Table.svelte";
  import RowButtons from "./RowButtons.svelte";
  import { flawAt, type Flaw, type Staging } from "./staging.svelte";
  import { ROUTE_STATES } from "./states";

  interface Row extends Providers {
    state: [string, Tone];
    isLeaving?: boolean;
  }

  const { aspas, staging }: { aspas: AspaInfo[]; staging: Staging } = $props();

  let customer = $state("");
  let providers = $state("");
  /** The customer whose ASPA the form replaces. */
  let editing = $state<number | null>(null);
  let flaw = $state.raw<Flaw | null | undefined>();

  const rows = $derived.by(() => {
    const all: Row[] = [
      ...aspas.map((aspa): Row => ({ ...aspa, state: ROUTE_STATES[aspa.state] })),
      ...(staging.preview?.aspas_set ?? []).map((aspa): Row => ({ ...aspa, state: ["To be set", "warn"] })),
      ...(staging.preview?.aspas_removed ?? []).map((aspa): Row => ({
        ...aspa,
        state: ["To be removed", "bad"],
        isLeaving: true,
      })),
    ];
    return Object.values(Object.fromEntries(all.map((row) => [row.customer, row])));
  });

  function fill(aspa: Providers | null): void {
    [customer, providers] = aspa ? [`AS${aspa.customer}`, asns(aspa.providers)] : ["", ""];
    [editing, flaw] = [aspa?.customer ?? null, null];
  }

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    const remove_aspas = rows
      .filter((row) => row.customer === editing && !row.isLeaving)
      .map((row) => String(row.customer));
    flaw = await staging.submit("customer", { set_aspas: [{ customer, providers }], remove_aspas });
    if (flaw === null) fill(null);
  }

  async function remove({ customer }: Row): Promise<void> {
    if ((await staging.stage({ remove_aspas: [String(customer)] })) && customer === editing) fill(null);
  }
</script>

<form class="entry by-top" {onsubmit} oninput={() => (flaw = null)}>
  <Field label="Your AS" placeholder="e.g. AS64496" flaw={flawAt(flaw, "customer")} bind:value={customer} />
  <Field
    label="All its providers"
    placeholder="e.g. AS64500, AS64501"
    flaw={flawAt(flaw, "providers")}
    bind:value={providers}
  />
  <div class="row unbroken">
    {#if editing !== null}<button type="button" class="quiet" onclick={() => fill(null)}>Cancel</button>{/if}
    <button disabled={!customer || !providers || staging.task.busy}>Set providers</button>
  </div>
</form>
{#if rows.length > 0}
  <Table columns={["Your AS", "Providers", "State", ""]} {rows} size={25}>
    {#snippet cells(row: Row)}
      <td class="mono">AS{row.customer}</td>
      <td class="mono wraps">{asns(row.providers)}</td>
      <td><span class="badge {row.state[1]}">{row.state[0]}</span></td>
      <RowButtons
        what="the providers of AS{row.customer}"
        disabled={staging.task.busy || row.isLeaving === true}
        onedit={() => fill(row)}
        onremove={() => remove(row)}
      />
    {/snippet}
  </Table>
{/if}

<style>
  form {
    grid-template-columns: 1fr 2.5fr auto;
  }
</style>
