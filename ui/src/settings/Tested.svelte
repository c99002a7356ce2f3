<!-- @component What got through, and what to ask the firewall's owner for. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import type { ConnectionTest, Probe, ProbeKind } from "../lib/generated";
  import Banner from "../parts/Banner.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";

  const { test }: { test: ConnectionTest } = $props();

  const KINDS: Record<ProbeKind, string> = { https: "HTTPS", rsync: "rsync", relay: "Relay" };
  let isCopied = $state(false);

  async function copy(text: string): Promise<void> {
    await navigator.clipboard.writeText(text);
    isCopied = true;
  }
</script>

<Banner
  tone={test.all_through ? "good" : test.can_verify ? "warn" : "bad"}
  headline={test.headline}
  detail={test.summary}
/>
<Table columns={["Server", "For", "Gets through"]} rows={test.probes}>
  {#snippet cells({ server, kind, problem }: Probe)}
    <td class="wraps">{visible(server)}</td>
    <td>{KINDS[kind]}</td>
    <td class="toned {problem ? 'bad' : 'good'}" title={problem?.message}>{problem ? "No" : "Yes"}</td>
  {/snippet}
</Table>
<Problems problems={test.problems} isProof={!test.can_verify} />
{#if test.request}
  {@const { request } = test}
  <div class="row">
    <h3 class="grow">To send to the firewall’s owner</h3>
    <button onclick={() => copy(request)}>Copy the request</button>
  </div>
  <p class="request muted">{visible(request, true)}</p>
  <Done text={isCopied ? "The request is copied." : null} />
{/if}

<style>
  .request {
    white-space: pre-wrap;
    user-select: text;
  }
</style>
