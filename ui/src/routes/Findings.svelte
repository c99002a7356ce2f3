<!-- @component Every announcement and every ROA with its state, the worst first. -->
<script lang="ts">
  import { number } from "../lib/format";
  import type { AnnouncementRow, BgpPicture, BgpRoaRow } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Card from "../parts/Card.svelte";
  import Table from "../parts/Table.svelte";
  import { grounds, ORIGIN_STATES, ROA_STATES } from "./states";

  const ORDER: Tone[] = ["bad", "warn", "plain", "good"];

  const { report }: { report: BgpPicture } = $props();

  let filter = $state("");
  const announcements = $derived(arranged(report.announcements, (row) => [...ORIGIN_STATES[row.state], row.origin]));
  const roas = $derived(arranged(report.roas, (row) => [...ROA_STATES[row.state], row.asn]));

  function arranged<Row extends { prefix: string }>(rows: Row[], look: (row: Row) => [string, Tone, string]): Row[] {
    const wanted = filter.trim().toLowerCase();
    const found = rows.filter((row) => `${row.prefix} ${look(row)[2]} ${look(row)[0]}`.toLowerCase().includes(wanted));
    return found.sort((a, b) => ORDER.indexOf(look(a)[1]) - ORDER.indexOf(look(b)[1]));
  }
</script>

{#snippet badge([words, tone]: [string, Tone])}
  <span class="badge {report.practice && tone === 'good' ? 'practice' : tone}">{words}</span>
{/snippet}

{#if filter || report.announcements.length + report.roas.length > 20}
  <input type="search" aria-label="Filter" placeholder="Filter by prefix, AS or state" bind:value={filter} />
{/if}
{#if announcements.length > 0}
  <Card title="Announcements">
    <Table columns={["Prefix", "Origin", "State", "Peers"]} numbersFrom={3} rows={announcements} size={25}>
      {#snippet cells(row: AnnouncementRow)}
        <td class="mono">{row.prefix}</td>
        <td class="mono" class:wraps={row.origin.length > 12}>{row.origin}</td>
        <td class="wraps">
          {@render badge(ORIGIN_STATES[row.state])}
          {#if row.state !== "not-found"}<small>{grounds(row)}</small>{/if}
        </td>
        <td class="number">{number(row.peers)}</td>
      {/snippet}
    </Table>
  </Card>
{/if}
<!-- A CA's own are in its table of ROAs. -->
{#if roas.length > 0 && !report.ca}
  <Card title="ROAs">
    <Table
      columns={["Prefix", "Origin AS", "Max length", "State", "Makes valid"]}
      numbersFrom={4}
      rows={roas}
      size={25}
    >
      {#snippet cells(row: BgpRoaRow)}
        <td class="mono wraps">{row.prefix}</td>
        <td class="mono">{row.asn}</td>
        <td class="mono">{row.max_length}</td>
        <td>{@render badge(ROA_STATES[row.state])}</td>
        <td class="number">{number(row.announcements)}</td>
      {/snippet}
    </Table>
  </Card>
{/if}

<style>
  td small {
    display: block;
  }
</style>
