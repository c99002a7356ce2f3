<!-- @component Searches an opened CCR. -->
<script lang="ts">
  import { aspa, route } from "../lib/format";
  import type { CcrMatches } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Lines from "../parts/Lines.svelte";
  import Narrow from "./Narrow.svelte";

  const { file }: { file: string } = $props();

  const task = new Task();
  let text = $state("");
  let found = $state.raw<CcrMatches | undefined>();

  async function search(): Promise<void> {
    found = await task.run("search_ccr", { file, text, limit: null });
  }
</script>

<div class="card stack">
  <Narrow verb="Search" bind:text onask={search} />
  <Activity {task} doing="Searching" />
  {#if found}
    {@const { payloads, aspas, manifests, router_keys: keys } = found}
    <Lines title="ROA payloads" lines={payloads?.items.map(route) ?? []} total={payloads?.count} />
    <Lines title="ASPAs" lines={aspas?.items.map(aspa) ?? []} total={aspas?.count} />
    <Lines
      title="Manifests"
      lines={manifests?.items.map(({ locations, number }) => `${locations.join(" ")}: number ${number}`) ?? []}
      total={manifests?.count}
    />
    <Lines
      title="Router keys"
      lines={keys?.items.map(({ asn, key_id }) => `AS${asn}, key ${key_id}`) ?? []}
      total={keys?.count}
    />
    {#if ![payloads, aspas, manifests, keys].some((list) => list?.count)}
      <p class="muted" role="status">Nothing that this CCR records matches.</p>
    {/if}
  {/if}
</div>
