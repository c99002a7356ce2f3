<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { count, moment } from "../lib/format";
  import type { CaEntry, Problem, Remedy, SyncRequest } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { asksFor, buttonFor, isLike, type FixButton } from "../lib/remedies";
  import { PLAIN_SYNC } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Done from "../parts/Done.svelte";
  import Problems from "../parts/Problems.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import Check from "./Check.svelte";
  import Enrolment from "./Enrolment.svelte";
  import Followed from "./Followed.svelte";
  import { following } from "./following.svelte";
  import HandOver from "./HandOver.svelte";
  import History from "./History.svelte";
  import Manage from "./Manage.svelte";
  import Moving from "./Moving.svelte";
  import { distinct, Outcome } from "../lib/outcome.svelte";
  import Overview from "./Overview.svelte";
  import Published from "./Published.svelte";
  import { recovery, type Opened } from "./recovery.svelte";
  import { schedule } from "./scheduling.svelte";
  import Sync from "./Sync.svelte";

  const TABS = ["Overview", "Published", "History", "Manage"] as const;
  /** The banner and the list of steps say these. */
  const SAID: Remedy[] = ["enrol", "back-up", "sign-only", "finish-hand-over", "forget-copy"];
  const OFFERED: Remedy[] = [
    "acknowledge",
    "follow-krill",
    "follow-move",
    "restore-backup",
    "retype-or-restore",
    "revoke-unknown-key",
    "start-again",
    "take-over",
    "take-over-unread",
    "turn-schedule-on",
    "withdraw-unknown-files",
  ];

  const { ca, remarks }: { ca: CaEntry; remarks: Problem[] } = $props();

  const [task, trying] = [new Task(), new Task()];
  const outcome = new Outcome("Authority");
  let tab = $state<(typeof TABS)[number]>("Overview");
  /** Why its keys will not open, which no sync may have found out yet. */
  let lost = $state.raw<Problem | undefined>();
  let opened = $state<Opened>(null);
  let asked = $state.raw<[string, Partial<SyncRequest>] | null>(null);

  const canSync = $derived(ca.kind === "delegated" && ca.repository !== null && ca.parents.length > 0);
  const isEnrolling = $derived(asksFor(ca.problems[0], "enrol"));
  const hasArrived = $derived(asksFor(ca.problems[0], "forget-copy"));
  const isHandedOver = $derived(hasArrived || asksFor(ca.problems[0], "finish-hand-over"));
  const isNews = (problem: Problem): boolean => !asksFor(problem, ...SAID);
  const unrecorded = $derived(lost && !ca.problems.some((problem) => asksFor(problem, "restore-backup")) ? [lost] : []);
  const problems = $derived(distinct([...unrecorded, ...ca.problems, ...outcome.problems]).filter(isNews));
  const warnings = $derived.by(() => {
    const isRecorded = problems.some((problem) => cas.failure && isLike(problem, cas.failure));
    const failure = canSync && cas.failure && !isRecorded ? [cas.failure] : [];
    return distinct([...failure, ...ca.warnings, ...outcome.warnings, ...remarks], problems).filter(isNews);
  });
  const tone = $derived.by(() => {
    if (ca.alarm) return "bad";
    if (lost) return "warn";
    if (ca.kind === "practice") return "practice";
    if (isHandedOver && problems.length === 0) return "plain";
    if (ca.needs_attention && !isEnrolling) return "warn";
    return ca.kind === "delegated" && !ca.retired && !isEnrolling ? "good" : "plain";
  });

  const runsOut = $derived.by(() => {
    if (!ca.deadline || ca.kind === "imported" || Date.parse(ca.deadline) < Date.now()) return null;
    return `${tone === "good" ? "Without another sync, what" : "What"} it has published runs out on ${moment(ca.deadline)}.`;
  });
  const hasSteps = $derived(ca.steps.some((step) => !step.done) || (ca.steps.length > 0 && schedule.isOffered));

  void schedule.refresh();
  onShow("Authority", tryKeys, () => ca);

  async function tryKeys(): Promise<void> {
    const keys = await trying.run("keys_status", null);
    if (!keys) return;
    // There is one problem for each owner whose keys do not open, in their order.
    const index = keys.owners.filter(({ opens }) => opens === false).findIndex(({ name }) => name === ca.name);
    lost = keys.problems.find((problem, at) => at === index && asksFor(problem, "restore-backup"));
  }

  async function sync(): Promise<void> {
    const done = (await task.run("ca_sync", { ...PLAIN_SYNC, name: ca.name }))?.cas[0];
    if (done) cas.failure = null;
    const said = done?.changes.length
      ? `Synced, with ${count(done.changes.length, "change")}.`
      : "Synced. Nothing was due.";
    await outcome.show(done ? said : null, done);
    // The status now has it too, with its button.
    if (ca.problems.some((problem) => task.problem && isLike(problem, task.problem))) task.reset();
  }

  /** A fix that revokes or withdraws is only asked for here: its dialog shows the effect first. */
  function apply({ fix, label }: FixButton): void {
    const syncs: Partial<Record<Remedy, Partial<SyncRequest>>> = {
      acknowledge: { take_over: true },
      "revoke-unknown-key": { revoke_keys: ca.unknown_keys },
      "start-again": { take_over: true },
      "take-over": { take_over: true },
      "take-over-unread": { take_over: true, force: true },
      "withdraw-unknown-files": { withdraw: ca.unknown_files },
    };
    const request = syncs[fix];
    if (request) asked = [label.replace("…", ""), request];
    else if (fix === "restore-backup" || fix === "retype-or-restore") void recovery.chooseBackup();
    else if (fix === "follow-krill") void following.importAgain(ca.name);
    else if (fix === "follow-move") [tab, opened] = ["Manage", "repository"];
    else if (fix === "turn-schedule-on") void schedule.turnOn(task, outcome);
  }
</script>

<Banner
  {tone}
  headline={tone === "warn" ? "This CA needs attention" : ca.headline}
  detail={[ca.synced_at && `Last synced ${moment(ca.synced_at)}.`, runsOut].filter(Boolean).join(" ") || undefined}
>
  {#if canSync && !isHandedOver}<button class:primary={ca.needs_attention} disabled={task.busy} onclick={sync}>
      Sync now
    </button>{/if}
</Banner>
<Activity {task} doing="Syncing" />
<Done text={task.busy ? null : outcome.done} />
<Followed name={ca.name} />
<Problems {problems} {warnings}>
  {#snippet fix(problem: Problem)}
    {@const button = buttonFor(problem)}
    {#if asksFor(problem, "follow-move")}
      <button class="quiet" disabled={task.busy} onclick={() => (asked = ["Take over", { take_over: true }])}>
        Take over…
      </button>
    {/if}
    {#if button && OFFERED.includes(button.fix)}
      <button disabled={task.busy} onclick={() => apply(button)}>{button.label}</button>
    {/if}
  {/snippet}
</Problems>
{#if isHandedOver}
  <HandOver {ca} {hasArrived} oncheck={sync} onkeep={() => (asked = ["Take over", { take_over: true }])} />
{/if}
{#if ca.steps.length > 0 || ca.retired}<Moving {ca} {outcome} />{/if}
{#if hasSteps}<Enrolment {ca} {outcome} onsync={sync} />{/if}

<Tabs
  label="Views of the CA"
  names={ca.kind === "imported" ? TABS.filter((name) => name !== "Published") : TABS}
  bind:value={tab}
/>
{#if tab === "Overview"}
  <Overview {ca} />
  {#if ca.kind === "imported"}<Check {ca} />{/if}
{:else if tab === "Published"}
  <Published {ca} onpreview={canSync ? () => (asked = ["Sync", {}]) : null} />
{:else if tab === "History"}
  <History {ca} />
{:else}
  <Manage {ca} {outcome} bind:open={opened} />
{/if}

{#if asked}<Sync {ca} {outcome} verb={asked[0]} options={asked[1]} onclose={() => (asked = null)} />{/if}
