<!-- @component Whether ROAs let an AS announce each of some prefixes. Shows nothing if there are none. -->
<script lang="ts">
  import type { OriginRoute } from "../lib/generated";
  import Table from "../parts/Table.svelte";
  import { grounds, ORIGIN_STATES } from "./states";

  const { routes, isPractice = false }: { routes: OriginRoute[]; isPractice?: boolean } = $props();

  const rank = ({ state }: OriginRoute): number => (state === "valid" ? 2 : state.startsWith("invalid") ? 0 : 1);
  const worstFirst = $derived(routes.toSorted((a, b) => rank(a) - rank(b)));
</script>

{#if routes.length > 0}
  <Table columns={["Prefix", "Origin", "ROA check", "Why"]} rows={worstFirst} size={10}>
    {#snippet cells(route: OriginRoute)}
      {@const [words, tone] = ORIGIN_STATES[route.state]}
      <td class="mono">{route.prefix}</td>
      <td class="mono">{route.origin}</td>
      <td><span class="badge {isPractice && tone === 'good' ? 'practice' : tone}">{words}</span></td>
      <td class="muted small wraps">{grounds(route)}</td>
    {/snippet}
  </Table>
{/if}
