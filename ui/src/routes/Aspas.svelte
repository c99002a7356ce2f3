<script lang="ts">
  import { asns } from "../lib/format";
  import type { AspaInfo } from "../lib/generated";
  import Field from "../parts/Field.svelte";
  import Table from "../parts/Table.svelte";
  import type { Staging } from "./staging.svelte";
  import State from "./State.svelte";

  const { aspas, staging }: { aspas: AspaInfo[]; staging: Staging } = $props();

  let customer = $state("");
  let providers = $state("");

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    if (!staging.task.busy && (await staging.stage({ set_aspas: [{ customer, providers }] })))
      customer = providers = "";
  }
</script>

<form class="entry" {onsubmit}>
  <Field label="Your AS" placeholder="e.g. AS64496" bind:value={customer} />
  <Field label="All its providers" placeholder="e.g. AS64500, AS64501" bind:value={providers} />
  <button disabled={!customer || !providers}>Set providers</button>
</form>
{#if aspas.length > 0}
  <Table columns={["Your AS", "Providers", "State", ""]} rows={aspas} size={25}>
    {#snippet cells(aspa: AspaInfo)}
      <td class="mono">AS{aspa.customer}</td>
      <td class="mono wraps">{asns(aspa.providers)}</td>
      <State
        state={aspa.state}
        isLeaving={staging.preview?.aspas_removed.some((gone) => gone.customer === aspa.customer) ?? false}
        what="the providers of AS{aspa.customer}"
        disabled={staging.task.busy}
        onedit={() => ([customer, providers] = [`AS${aspa.customer}`, asns(aspa.providers)])}
        onremove={() => staging.stage({ remove_aspas: [String(aspa.customer)] })}
      />
    {/snippet}
  </Table>
{/if}

<style>
  form {
    grid-template-columns: 1fr 2.5fr auto;
  }
</style>
