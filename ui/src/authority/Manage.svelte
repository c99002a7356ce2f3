<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { CaStatus, EndingReport } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Option from "../parts/Option.svelte";
  import Problems from "../parts/Problems.svelte";
  import { backUp, testBackup } from "./backup";
  import Ends from "./Ends.svelte";
  import Exchange from "./Exchange.svelte";
  import type { Outcome } from "../lib/outcome.svelte";
  import Practice from "./Practice.svelte";
  import { recovery, type Opened } from "./recovery.svelte";
  import Schedule from "./Schedule.svelte";
  import StartHandOver from "./StartHandOver.svelte";

  let { ca, outcome, open = $bindable() }: { ca: CaStatus; outcome: Outcome; open: Opened } = $props();

  const task = new Task();
  const name = $derived(ca.name);
  /** Only a delegated CA that is neither retired, stopped nor damaged has steps. */
  const isLive = $derived(ca.steps.length > 0);
  const ending = $derived(ca.kind === "delegated" ? "Retire" : "Delete");
  let leaving = $state<string | null>(null);
  let force = $state(false);
  let now = $state(false);
  let days = $derived(ca.manifest_days);
  const close = (): void => void (open = null);

  async function configure(): Promise<void> {
    const report = await task.run("ca_configure", { name, manifest_days: days });
    if (report) await outcome.show(`Manifests now last ${count(report.ca.manifest_days, "day")}.`, report);
    else days = ca.manifest_days;
  }
</script>

{#snippet effect(report: EndingReport)}
  <Ends ending={report} />
  <Problems problems={report.problems} warnings={report.warnings} />
{/snippet}

{#snippet exchange(kind: "parent" | "repository", title: string, detail: string, verb: string)}
  <div class="stack">
    <Option {title} {detail}>
      <button aria-expanded={open === kind} onclick={() => (open = open === kind ? null : kind)}>{verb}</button>
    </Option>
    {#if open === kind}<Exchange {ca} {outcome} forParent={kind === "parent"} onaccepted={close} />{/if}
  </div>
{/snippet}

<Activity {task} />
<div class="card divided">
  {#if ca.kind === "practice"}<Practice {ca} {outcome} />{/if}
  {#if isLive}
    <Schedule />
    <Option
      title="Time offline"
      detail="How long manifests last. Validators ignore the CA if it stays offline for longer."
    >
      <select aria-label="Manifests last" bind:value={days} onchange={configure}>
        {#each [...new Set([2, 3, 7, 14, 30, ca.manifest_days])].toSorted((a, b) => a - b) as choice (choice)}
          <option value={choice}>{count(choice, "day")}</option>
        {/each}
      </select>
    </Option>
  {/if}
  {#if ca.kind !== "practice" && !ca.retired}
    <Option
      title="Backup"
      detail="One file with the keys, under a passphrase of its own. Keep it away from this computer."
    >
      <button onclick={() => testBackup(task, outcome)}>Test one…</button>
      <button onclick={() => recovery.chooseBackup()}>Restore…</button>
      <button onclick={() => backUp(name, task, outcome)}>Back up…</button>
    </Option>
  {/if}
  {#if isLive}
    <Option
      title="Another computer"
      detail="Takes the CA there with its keys, so that routes and checklists stay valid."
    >
      <button onclick={() => (open = "hand-over")}>Move to another computer…</button>
    </Option>
  {/if}
  {#if isLive && ca.parents.length > 0}
    {@render exchange(
      "parent",
      "Another parent",
      "For resources from a second registry, or a parent's new identity.",
      "Add a parent",
    )}
  {/if}
  {#each isLive ? ca.parents : [] as parent (parent.name)}
    <Option
      title="Leave the parent {visible(parent.name)}"
      detail="Withdraws what it certified, and has it revoke the keys."
    >
      <button onclick={() => ([leaving, force] = [parent.name, false])}>Leave…</button>
    </Option>
  {/each}
  {#if isLive && ca.repository}
    {@render exchange(
      "repository",
      "Another repository",
      "Moves under a new key, which ends the checklists of the old one.",
      "Move",
    )}
  {/if}
  {#if isLive && ca.keys.length > 0}
    <Option title="New key" detail="Routes stay valid throughout. Checklists of the old key end.">
      <button onclick={() => ([open, now] = ["roll", false])}>Roll the key…</button>
    </Option>
  {/if}
  {#if ca.kind === "delegated"}
    <Option title="Forget this CA" detail="Removes it from this computer. It tells no server, and ends nothing.">
      <button onclick={() => (recovery.forgetting = name)}>Forget…</button>
    </Option>
  {/if}
  {#if isLive || ca.kind !== "delegated"}
    <Option
      title="{ending} this CA"
      detail={ca.kind === "delegated"
        ? "Withdraws everything, and has the parent revoke the key."
        : "Removes its key from this computer."}
    >
      <button class="bad toned" onclick={() => (open = "retire")}>{ending}…</button>
    </Option>
  {:else if ca.retired}
    <p class="muted">{ca.pending ? "This CA is being retired." : "This CA is retired."} Its history is kept.</p>
  {/if}
</div>

{#if open === "roll"}
  <Confirm
    title="Roll the key of {name}?"
    verb="Roll the key"
    danger
    variant={now}
    act={(task: Task, dry_run: boolean) => task.run("ca_roll", { name, now, dry_run })}
    ondone={(report: EndingReport) => outcome.show(report.effect, report)}
    onclose={close}
    {effect}
  >
    <label class="check">
      <input type="checkbox" bind:checked={now} />
      <span>The key may be stolen <small>Replace every key at once, without the 24 hours of staging.</small></span>
    </label>
  </Confirm>
{:else if open === "hand-over"}
  <StartHandOver {name} {outcome} onclose={close} />
{:else if open === "retire"}
  <Confirm
    title="{ending} {name}?"
    verb={ending}
    danger
    act={(task: Task, dry_run: boolean) => task.run("ca_retire", { name, dry_run })}
    ondone={(report: EndingReport) => outcome.show(null, report)}
    onclose={close}
    {effect}
  />
{/if}
{#if leaving}
  {@const parent = leaving}
  <Confirm
    title="Leave {visible(parent)}?"
    verb="Leave"
    danger
    variant={force}
    act={(task: Task, dry_run: boolean) => task.run("ca_remove_parent", { name, parent, force, dry_run })}
    ondone={(report: EndingReport) => outcome.show(null, report)}
    onclose={() => (leaving = null)}
    {effect}
  >
    <label class="check">
      <input type="checkbox" bind:checked={force} />
      <span>It no longer answers <small>Do not wait for it to revoke the keys.</small></span>
    </label>
  </Confirm>
{/if}
