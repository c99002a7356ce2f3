<script lang="ts">
  import { route } from "../lib/format";
  import type { Payload, RoaInfo, RoaInput } from "../lib/generated";
  import Field from "../parts/Field.svelte";
  import Table from "../parts/Table.svelte";
  import type { Staging } from "./staging.svelte";
  import State from "./State.svelte";

  const BLANK: RoaInput = { asn: "", prefix: "", max_length: "" };

  const { roas, staging }: { roas: RoaInfo[]; staging: Staging } = $props();

  let typed = $state({ ...BLANK });
  let filter = $state("");
  let form = $state<HTMLFormElement>();
  const rows = $derived(roas.filter((roa) => route(roa).toLowerCase().includes(filter.trim().toLowerCase())));
  const leaving = $derived(new Set(staging.preview?.removed.map(route)));

  function asTyped({ asn, prefix, max_length }: Payload): RoaInput {
    return { asn: `AS${asn}`, prefix, max_length: String(max_length) };
  }

  function fill(input: RoaInput): void {
    typed = input;
    form?.querySelector("input")?.focus();
  }

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    if (!staging.task.busy && (await staging.stage({ add: [{ ...typed }] }))) fill({ ...BLANK, asn: typed.asn });
  }
</script>

<form class="entry" {onsubmit} bind:this={form}>
  <Field label="Prefix" placeholder="e.g. 192.0.2.0/24" bind:value={typed.prefix} />
  <Field label="Origin AS" placeholder="e.g. AS64496" bind:value={typed.asn} />
  <Field label="Max length" placeholder="As the prefix" bind:value={typed.max_length} />
  <button disabled={!typed.prefix || !typed.asn}>Add ROA</button>
</form>
{#if roas.length > 10}<input type="search" aria-label="Filter the ROAs" placeholder="Filter" bind:value={filter} />{/if}
{#if roas.length > 0}
  <Table columns={["Prefix", "Origin AS", "Max length", "State", ""]} {rows} size={25}>
    {#snippet cells(roa: RoaInfo)}
      <td class="mono wraps">{roa.prefix}</td>
      <td class="mono">AS{roa.asn}</td>
      <td class="mono">{roa.max_length}</td>
      <State
        state={roa.state}
        isLeaving={leaving.has(route(roa))}
        what={route(roa)}
        disabled={staging.task.busy}
        onedit={() => fill(asTyped(roa))}
        onremove={() => staging.stage({ remove: [asTyped(roa)] })}
      />
    {/snippet}
  </Table>
{/if}

<style>
  form {
    grid-template-columns: 3fr 2fr 2fr auto;
  }
</style>
