<script lang="ts">
  import { pickFiles, pickOne } from "../lib/backend";
  import { count, fileName, given } from "../lib/format";
  import type { Problem } from "../lib/generated";
  import { onFiles, onPaste, open, view } from "../lib/navigation.svelte";
  import { departures } from "../lib/requests";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import { reviews } from "../reviews/reviews.svelte";
  import Choices from "./Choices.svelte";
  import Coverage from "./Coverage.svelte";
  import Files from "./Files.svelte";
  import Fix from "./Fix.svelte";
  import Mentions from "./Mentions.svelte";
  import Origin from "./Origin.svelte";
  import Path from "./Path.svelte";
  import Verdict from "./Verdict.svelte";
  import { Verification } from "./verification.svelte";

  const check = new Verification();
  const { request, report, task, path } = $derived(check);
  const unusual = $derived([
    ...departures(request.source),
    ...(request.nameless ? ["Names ignored"] : []),
    ...(request.quick ? ["Quick check"] : []),
    ...(request.challenge ? ["Must sign a challenge"] : []),
    ...(request.practice ? ["Practice anchor counts"] : []),
  ]);

  /** The text in the dialog for pasting, while that is open. */
  let draft = $state<string | null>(null);

  onFiles("Verify", (paths, afresh) => check.add(paths, afresh));
  onPaste("Verify", (text, isInField) => {
    if (!isInField) void check.paste(text);
    return !isInField;
  });

  function checkDraft(): void {
    void check.paste(draft ?? "");
    draft = null;
  }

  async function chooseFiles(): Promise<void> {
    await check.add(await pickFiles("Choose a checklist and its files"));
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.key === "o" && (event.ctrlKey || event.metaKey) && view.screen === "Verify") void chooseFiles();
  }

  async function chooseFolder(): Promise<void> {
    const folder = await pickOne("folder", "Choose a folder");
    if (folder) await check.add([folder]);
  }
</script>

<svelte:window {onkeydown} />

<Page title="Verify">
  {#snippet actions()}
    {#if request.checklist}
      {#if report?.serial && reviews.list?.open && path !== null}
        <button onclick={() => open("Reviews", [path, ...request.files])}>Give to its review</button>
      {/if}
      {#if report?.serial}
        <button disabled={task.busy} onclick={() => check.saveEvidence()}>Save evidence…</button>
      {/if}
      <button onclick={() => check.change({})}>Check again</button>
    {/if}
    {#if request.checklist || request.files.length > 0}<button onclick={() => check.clear()}>Start over</button>{/if}
  {/snippet}

  {#if request.checklist}
    <div class="row">
      <strong title={path}>{check.name}</strong>
      {#each unusual as label (label)}<span class="badge plain">{label}</span>{/each}
      {#each check.others as other (other)}
        <button class="quiet" onclick={() => check.switchTo(other)}>Check {fileName(other)} instead</button>
      {/each}
    </div>
    {#if report}<Verdict {report} busy={task.busy} />{:else if !task.busy && !task.problem}<p role="status">
        Cancelled, so there is no verdict.
      </p>{/if}
    <Activity {task} doing="Checking" />
    {#if report && !task.busy}
      <Done text={report.evidence && `The evidence is saved as ${report.evidence}`} />
      <Problems
        problems={report.problems}
        warnings={report.warnings}
        isProof={report.verdict === "invalid" && report.has_checklist}
      >
        {#snippet fix(problem: Problem)}<Fix {problem} {check} onadd={chooseFiles} />{/snippet}
      </Problems>
    {/if}
    {#if report ? report.serial : request.require}
      <Coverage
        {report}
        required={request.require}
        onrequire={(text: string) => check.change({ require: given(text) })}
      />
    {/if}
    {#if report ? report.serial : !task.busy}<Files {check} onadd={chooseFiles} />{/if}
    {#if report}<Mentions {report} />{/if}
    {#if report ? report.serial : request.origin}<Origin {check} />{/if}
    {#if report && report.path.length > 0}<Path {report} />{/if}
  {:else}
    <Empty
      icon="drop"
      takesDrops
      title={request.files.length > 0 ? "Now add the checklist" : "Drop a checklist and its files"}
      detail={request.files.length > 0
        ? `You have added ${count(request.files.length, "file")}, but no checklist. Its name usually ends in .sig.`
        : "Or a zip or a saved mail with both. Holdmark tells you whether the files were signed by someone who controls the IP addresses and AS numbers named."}
    >
      <button class="primary" onclick={chooseFiles}>Choose files…</button>
      <button onclick={chooseFolder}>Choose a folder…</button>
      <button onclick={() => (draft = "")}>Paste a checklist…</button>
    </Empty>
    <Activity {task} />
  {/if}

  <details>
    <summary>Options{!request.checklist && unusual.length > 0 ? `: ${unusual.join(", ")}` : ""}</summary>
    <div class="card stack">
      <Choices {check} />
      <Field
        label="Must sign this challenge"
        hint="That of a review, to repeat its check."
        value={request.challenge ?? ""}
        onchange={(event: Event & { currentTarget: HTMLInputElement }) =>
          check.change({ challenge: given(event.currentTarget.value) })}
      />
    </div>
  </details>
</Page>

{#if draft !== null}
  <Modal
    title="Paste a checklist"
    verb="Check"
    wide
    ready={draft.trim() !== ""}
    onsubmit={checkDraft}
    onclose={() => (draft = null)}
  >
    <p>Paste the block of letters and digits from the mail or the ticket. You add its files next.</p>
    <textarea class="mono" aria-label="Checklist as text" rows="10" spellcheck="false" bind:value={draft}></textarea>
  </Modal>
{/if}
