<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { moment, number } from "../lib/format";
  import type { SourceOptions, ValidateAnswer } from "../lib/generated";
  import { departures, USUAL_SOURCE } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Problems from "../parts/Problems.svelte";
  import SourceFields from "../parts/SourceFields.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import Ages from "./Ages.svelte";
  import Findings from "./Findings.svelte";
  import Search from "./Search.svelte";
  import Sources from "./Sources.svelte";

  const TABS = ["Search", "Repositories", "Failures", "Manifest age"] as const;
  const NO_FILES = { ccr: null, vrps: null, force: false };

  const task = new Task();
  let source = $state.raw(USUAL_SOURCE);
  let result = $state.raw<{ report: ValidateAnswer; unusual: string[] } | null>(null);
  let tab = $state<(typeof TABS)[number]>("Search");
  let done = $state<string | null>(null);

  async function validate(): Promise<void> {
    const unusual = departures(source);
    done = null;
    const report = await task.run("validate", { source, save: NO_FILES, max_findings: 20000 });
    if (report) result = { report, unusual };
  }

  async function save(what: "ccr" | "vrps"): Promise<void> {
    const path = await pickTarget(
      what === "ccr" ? "Save the CCR" : "Save the payloads",
      what === "ccr" ? "rpki.ccr" : "vrps.csv",
    );
    if (path && (await task.run("save_validation", { ...NO_FILES, [what]: path })) === null) done = `Saved as ${path}`;
  }
</script>

{#snippet figure(value: number, label: string, isBad = false)}
  <div class="card">
    <dt class="muted small">{label}</dt>
    <dd class="bad" class:toned={isBad && value > 0}>{number(value)}</dd>
  </div>
{/snippet}

{#if result}
  {@const { report, unusual } = result}
  <div class="row">
    <span role="status">Validated {moment(report.validated_at)}</span>
    {#each unusual as label (label)}<span class="badge plain">{label}</span>{/each}
    {#if report.anchors.some((anchor) => anchor.practice)}<span class="badge practice">Practice</span>{/if}
    {#if report.anchors.some((anchor) => anchor.test_bed)}<span class="badge practice">Test bed</span>{/if}
    <div class="actions row">
      <button disabled={task.busy} onclick={() => save("ccr")}>Save a CCR…</button>
      <button disabled={task.busy} onclick={() => save("vrps")}>Save as CSV…</button>
      <button class="primary" disabled={task.busy} onclick={validate}>Sync again</button>
    </div>
  </div>
  <Activity {task} doing="Validating" />
  <Done text={done} />
  <Problems problems={report.problems} warnings={report.warnings} />
  <dl class="figures">
    {@render figure(report.payloads, "Payloads")}
    {@render figure(report.counts.aspas, "ASPAs")}
    {@render figure(report.counts.certificates, "CAs")}
    {@render figure(report.counts.failed_points, "Failed points", true)}
    {@render figure(report.counts.bad_objects, "Bad objects", true)}
  </dl>
  <Tabs label="Views of the result" names={TABS} bind:value={tab} />
  {#if tab === "Search"}
    <Search {report} />
  {:else if tab === "Repositories"}
    <Sources {report} />
  {:else if tab === "Failures"}
    <Findings {report} />
  {:else}
    <Ages buckets={report.manifest_ages} />
  {/if}
{:else}
  <Empty
    icon="database"
    title="See the whole RPKI"
    detail="Fetch and validate every repository, to search routes, see what fails and save a record. The first time takes minutes and over a gigabyte. Verifying a checklist does not need it."
  >
    <button class="primary" disabled={task.busy} onclick={validate}>Sync and validate</button>
    {#each departures(source) as label (label)}<span class="badge plain">{label}</span>{/each}
  </Empty>
  <Activity {task} doing="Validating" />
{/if}
<details>
  <summary>Options</summary>
  <div class="card stack"><SourceFields {source} onchange={(changed: SourceOptions) => (source = changed)} /></div>
</details>

<style>
  .actions {
    margin-left: auto;
  }

  .figures {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(108px, 1fr));
    gap: 8px;
  }

  .figures .card {
    padding: 10px 12px;
  }

  dd {
    font-size: clamp(1.1rem, 2.1vw, 1.4rem);
    font-weight: 600;
    white-space: nowrap;
  }
</style>
