<!-- @component Checks a CA as a recipient would. -->
<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import type { CaCheck, CaEntry } from "../lib/generated";
  import { departures, USUAL_SOURCE } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import SourceFields from "../parts/SourceFields.svelte";

  const { ca }: { ca: CaEntry } = $props();

  const task = new Task();
  let source = $state.raw(USUAL_SOURCE);
  let seen = $state.raw<CaCheck | undefined>();

  // A result is about the CA as it stood, and about where it was looked for.
  watch(
    () => JSON.stringify([ca.pending, ca.keys, source]),
    () => {
      seen = undefined;
      task.reset();
    },
  );

  async function look(): Promise<void> {
    seen = undefined;
    seen = await task.run("ca_check", { name: ca.name, wait_seconds: 0, source });
    if (seen?.visible === false && seen.verdict !== "invalid" && ca.kind === "delegated" && !source.mirror)
      seen = (await task.run("ca_check", { name: ca.name, wait_seconds: 900, source })) ?? seen;
    await cas.refresh();
  }
</script>

<Card title="As others see it">
  {#snippet actions()}
    {#each departures(source) as departure (departure)}<span class="badge warn">{departure}</span>{/each}
    <button disabled={task.busy} onclick={look}>Can the world see it?</button>
  {/snippet}
  {#if seen?.visible && seen.verdict === "valid" && seen.warnings.length === 0}
    <Done text={seen.summary} />
  {:else if seen}
    {@const isRefused = seen.verdict === "invalid" || ca.alarm}
    <p class="toned {isRefused ? 'bad' : 'warn'}" role="status">{seen.summary}</p>
    <Problems problems={seen.problems} warnings={seen.warnings} isProof={isRefused} />
  {/if}
  <Activity {task} doing="Checking" />
  <details>
    <summary>Where to look</summary>
    <SourceFields {source} onchange={(changed: typeof source) => (source = changed)} isForNow />
  </details>
</Card>
