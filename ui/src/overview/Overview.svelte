<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { count } from "../lib/format";
  import type { Status, StatusFinding } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { onShow } from "../lib/navigation.svelte";
  import { Outcome } from "../lib/outcome.svelte";
  import { register } from "../lib/register.svelte";
  import { PLAIN_SYNC } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Done from "../parts/Done.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import Acknowledge from "./Acknowledge.svelte";
  import Facts from "./Facts.svelte";
  import Lead from "./Lead.svelte";
  import Rested from "./Rested.svelte";
  import { status } from "./status.svelte";
  import Welcome from "./Welcome.svelte";

  const task = new Task();
  const outcome = new Outcome("Overview");
  const report = $derived(status.report);
  const enrolled = $derived(cas.all.filter((ca) => ca.kind === "delegated" && !ca.retired && ca.keys.length > 0));
  let asked = $state.raw<StatusFinding | null>(null);

  function tone({ findings: [worst], practice, cas }: Status): Tone {
    if (worst) return worst.practice ? "practice" : worst.severity === "alarm" ? "bad" : "warn";
    // Acknowledging does not mend a CA.
    return practice ? "practice" : cas.some((ca) => ca.needs_attention) ? "plain" : "good";
  }

  /** Asks the parents and the repositories, and then looks as a validator would. */
  async function checkNow(): Promise<void> {
    await task.run("ca_sync", PLAIN_SYNC);
    await outcome.show(null);
    await register.check(true, enrolled);
  }

  onShow("Overview", async () => {
    task.reset();
    await cas.refresh();
    await register.check(false, enrolled);
  });
</script>

<Page title="Overview">
  {#snippet actions()}
    {#if enrolled.length > 0}
      <button disabled={task.busy || register.checking.busy} onclick={checkNow}>Check now</button>
    {/if}
  {/snippet}

  <Activity task={status.task} doing="Gathering" />
  {#if report}
    {@const { findings, acknowledged, warnings } = report}
    {#if report.set_up || findings.length > 0}
      <Banner
        tone={tone(report)}
        headline={report.headline}
        detail={findings.length > 1 ? `This is the worst of ${count(findings.length, "finding")}.` : undefined}
      />
    {/if}
    <Activity {task} />
    <Activity task={register.checking} doing="Checking what validators find" />
    <Done text={outcome.done} />
    <Problems problems={outcome.problems} warnings={outcome.warnings} />
    <Problems
      problems={findings.filter(({ severity }) => severity === "alarm")}
      warnings={findings.filter(({ severity }) => severity !== "alarm")}
      shown={20}
    >
      {#snippet fix(finding: StatusFinding)}
        <div class="choices">
          <Lead problem={finding} subject={finding.subject} {task} {outcome} oncheck={checkNow} />
          <button class="quiet" aria-label="Acknowledge: {finding.message}" onclick={() => (asked = finding)}>
            Acknowledge…
          </button>
        </div>
      {/snippet}
    </Problems>
    {#if report.set_up}<Facts {report} />{:else}<Welcome />{/if}
    {#if warnings.length > 0}
      <h2>Worth knowing</h2>
      <Problems {warnings}>
        {#snippet fix(problem: (typeof warnings)[number])}<Lead
            {problem}
            {task}
            {outcome}
            oncheck={checkNow}
          />{/snippet}
      </Problems>
    {/if}
    {#if acknowledged.length > 0}<Rested {acknowledged} />{/if}
  {/if}
</Page>

{#if asked}<Acknowledge finding={asked} onclose={() => (asked = null)} />{/if}

<style>
  .choices {
    display: grid;
    flex: none;
    gap: 2px;
    min-width: 8.5rem;
  }
</style>
