<!-- @component One CCR is described; two are compared. -->
<script lang="ts">
  import { pickFiles, pickOne, pickTarget } from "../lib/backend";
  import { cas } from "../lib/cas.svelte";
  import { aspa, given, route } from "../lib/format";
  import type { CcrComparison, CcrFindReport, CcrSummary } from "../lib/generated";
  import { USUAL_SOURCE } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import Diff from "./Diff.svelte";
  import Matches from "./Matches.svelte";
  import Narrow from "./Narrow.svelte";
  import Summary from "./Summary.svelte";

  let { files = $bindable() }: { files: string[] } = $props();

  const task = new Task();
  const ours = $derived(cas.all.filter((ca) => ca.kind !== "imported" && ca.keys.length > 0));
  let summary = $state.raw<CcrSummary | undefined>();
  let diff = $state.raw<CcrComparison | undefined>();
  let filter = $state("");
  let done = $state<string | null>(null);
  let found = $state.raw<CcrFindReport | undefined>();

  watch(
    () => files,
    async ([a, b]) => {
      summary = diff = found = undefined;
      [filter, done] = ["", null];
      if (a && b) await differ(null);
      else if (a) summary = await task.run("open_ccr", { file: a });
    },
  );

  async function differ(save: string | null): Promise<void> {
    const [a = "", b = ""] = files;
    const report = await task.run("diff_ccrs", {
      a,
      b,
      limit: null,
      filter: given(filter),
      source: USUAL_SOURCE,
      save,
      force: false,
    });
    [diff, done] = [report ?? diff, report && save ? `Every difference that matches is saved in ${save}` : null];
  }

  async function save(): Promise<void> {
    const out = await pickTarget("Save the differences", "differences.csv");
    if (out) await differ(out);
  }

  async function choose(): Promise<void> {
    const picked = await pickFiles("Choose one CCR, or two to compare");
    if (picked.length > 0) files = picked.slice(0, 2);
  }

  async function compare(first: string): Promise<void> {
    const second = await pickOne("file", "Choose the CCR to compare with");
    if (second) files = [first, second];
  }

  async function find(file: string, ca: string): Promise<void> {
    found = await task.run("find_in_ccr", { file, ca, limit: null });
  }
</script>

{#if summary || diff}
  <div class="row end">
    {#if summary}
      {@const file = files[0] ?? ""}
      {#each ours as { name } (name)}<button onclick={() => find(file, name)}>Does it hold {name}?</button>{/each}
      <button onclick={() => compare(file)}>Compare with…</button>
    {:else}
      <Narrow verb="Filter" bind:text={filter} onask={() => differ(null)} />
      <button onclick={save}>Save…</button>
      <button onclick={() => (files = files.toReversed())}>Swap</button>
    {/if}
    <button onclick={choose}>Open…</button>
  </div>
{/if}
<Activity {task} doing="Reading" />
<Done text={done} />
{#if found}
  <Banner tone={found.current ? "good" : "warn"} headline={found.headline} />
  <Problems warnings={found.warnings} />
  <div class="card stack">
    <Lines
      title="Manifests"
      lines={found.manifests.map(({ ours, summary }) => `Ours is number ${ours.number}. The validator ${summary}.`)}
    />
    <Lines
      title="Payloads that it lacks"
      tone="bad"
      lines={found.missing_payloads?.items.map(route) ?? []}
      total={found.missing_payloads?.count}
    />
    <Lines
      title="ASPAs that it lacks"
      tone="bad"
      lines={found.missing_aspas?.items.map(aspa) ?? []}
      total={found.missing_aspas?.count}
    />
  </div>
{/if}
{#if summary}
  <Problems warnings={summary.warnings} />
  <Summary {summary} />
  {#key summary}<Matches file={files[0] ?? ""} />{/key}
{:else if diff}
  <Diff {diff} />
{:else if !task.busy}
  <Empty
    icon="drop"
    takesDrops
    title="Drop a CCR, or two to compare"
    detail="A CCR (Canonical Cache Representation) records what a validator saw: an audit trail, and a way to learn whether others see your CA."
  >
    <button class="primary" onclick={choose}>Choose files…</button>
  </Empty>
{/if}
