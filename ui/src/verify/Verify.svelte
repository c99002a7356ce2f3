<script lang="ts">
  import { pickFiles, pickOne } from "../lib/backend";
  import { count, fileName, given } from "../lib/format";
  import type { LetterQuery, Problem, ShownLetter } from "../lib/generated";
  import { me } from "../lib/me.svelte";
  import { go, onFiles, onPaste, onShortcut, onShow, open } from "../lib/navigation.svelte";
  import type { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Field from "../parts/Field.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import { reviews } from "../reviews/reviews.svelte";
  import Beside from "./Beside.svelte";
  import Checks from "./Checks.svelte";
  import { obstacleIn } from "./checks";
  import Choices from "./Choices.svelte";
  import Files from "./Files.svelte";
  import Fix from "./Fix.svelte";
  import Grounds from "./Grounds.svelte";
  import Paste from "./Paste.svelte";
  import Question from "./Question.svelte";
  import Verdict from "./Verdict.svelte";
  import { isChecklistText, Verification } from "./verification.svelte";
  import Watch from "./Watch.svelte";

  const check = new Verification(() => ({ origin: me.origin, party: me.party }));
  const { request, report, task, path, unusual } = $derived(check);
  /** The report, unless it answers another question than the one that shows. */
  const result = $derived(task.busy || check.isUnasked ? null : report);
  /** The problem whose remedy is on the banner. */
  const lead = $derived(result?.problems[0] ?? obstacleIn(result?.warnings ?? []));
  let done = $state<string | null>(null);

  /** As long as the data of a check counts as current. */
  const FRESH_MS = 600_000;
  let now = $state(Date.now());
  const isStale = $derived(result?.outcome === "yes" && now - Date.parse(result.checked_at) > FRESH_MS);
  $effect(() => {
    const timer = setInterval(() => (now = Date.now()), 5000);
    return () => clearInterval(timer);
  });

  // Another screen may have seen a revocation, or removed an anchor.
  onShow("Verify", () => result?.verdict === "valid" && check.change({}));
  onFiles("Verify", (paths) => check.add(paths));
  onPaste("Verify", (text, isInField) => {
    const isTaken = !isInField || (document.activeElement instanceof HTMLInputElement && isChecklistText(text));
    if (isTaken) void check.paste(text);
    return isTaken;
  });
  onShortcut("Verify", "o", chooseFiles);
  onShortcut("Verify", "p", saveReport);
  watch(
    () => result,
    () => (done = null),
  );
  watch(
    () => `${me.origin} ${me.party}`,
    () => !request.checklist && Object.assign(check.typed, { origin: me.origin, party: me.party }),
  );

  async function chooseFiles(): Promise<void> {
    await check.add(await pickFiles("Choose a checklist and its files"));
  }

  async function chooseFolder(): Promise<void> {
    const folder = await pickOne("folder", "Choose a folder");
    if (folder) await check.add([folder]);
  }

  async function copySummary(): Promise<void> {
    await navigator.clipboard.writeText(result?.ticket ?? "");
    done = "The summary is copied.";
  }

  async function saveReport(): Promise<void> {
    const saved = result && (await check.saveReport());
    if (saved) done = `The report is saved as ${saved}`;
  }

  const loadLetter = (reading: Task, query: LetterQuery): Promise<ShownLetter | undefined> =>
    reading.run("show_letter", { given: { ...request, checklist: request.checklist ?? "" }, query });
</script>

<Page title="Verify">
  {#snippet actions()}
    {#if request.checklist}
      <button disabled={!result} onclick={copySummary}>Copy summary</button>
      <button disabled={!result} aria-keyshortcuts="Control+P" onclick={saveReport}>Save PDF…</button>
      <button onclick={() => check.again()}>Check again</button>
    {/if}
    {#if request.checklist || request.files.length > 0 || unusual.length > 0}
      <button onclick={() => check.clear()}>Start over</button>
    {/if}
  {/snippet}

  <Question {check} />
  {#if request.checklist}
    {#if result}
      <Verdict report={result} {unusual} {isStale}>
        {#if !result.has_checklist}<button onclick={() => go("Reviews")}>Review it unsigned</button>{/if}
        {#if lead}<Fix problem={lead} {check} onadd={chooseFiles} />{/if}
      </Verdict>
    {:else if task.busy}
      <Banner tone="plain" icon="sync" headline="Checking…" detail="The answer will appear here." />
    {:else if check.isUnasked}
      <Banner tone="plain" headline="The question has changed" detail="Press Enter to have it answered." />
    {:else if !task.problem}
      <p role="status">Cancelled, so there is no verdict.</p>
    {/if}
    <Activity {task} doing="Checking" />
    {#if check.isUnsaved}<p role="alert">Nothing was saved, since the case changed while the dialog was open.</p>{/if}
    <Done text={done ?? (result?.evidence ? `The evidence is saved as ${result.evidence}` : null)} />
    <Beside
      letters={report?.letters ?? []}
      question={report?.question ?? { require: null, origin: null, challenge: null }}
      isSigned={report?.resources_validated ?? false}
      load={loadLetter}
    >
      {#if result?.has_checklist}
        <div class="card">
          <Checks checks={result.checks} isPractice={result.practice || result.test_bed} expires={result.expires} />
        </div>
      {/if}
      <div class="row case">
        <strong title={path}>{check.name}</strong>
        {#each check.others as other (other)}
          <button class="quiet" onclick={() => check.switchTo(other)}>Check {fileName(other)} instead</button>
        {/each}
        {#if result?.serial}
          {#if result.verdict !== "invalid"}<Watch {check} />{/if}
          {#if reviews.list?.open && path !== null}
            <button class="quiet" onclick={() => open("Reviews", [path, ...request.files])}>Give to its review</button>
          {/if}
          <button class="quiet" onclick={() => check.saveEvidence()}>Save evidence…</button>
        {/if}
      </div>
    </Beside>
    {#if result}
      <Problems
        problems={result.problems}
        warnings={result.warnings}
        isProof={result.verdict === "invalid" && result.has_checklist}
      >
        {#snippet fix(problem: Problem)}
          {#if problem !== lead}<Fix {problem} {check} onadd={chooseFiles} />{/if}
        {/snippet}
      </Problems>
    {/if}
    {#if report ? report.serial : !task.busy}<Files {check} onadd={chooseFiles} />{/if}
    {#if result}<Grounds report={result} />{/if}
  {:else}
    <Empty
      icon="drop"
      takesDrops
      title={request.files.length > 0 ? "Now add the checklist" : "Drop a checklist and its files"}
      detail={request.files.length > 0
        ? `You have added ${count(request.files.length, "file")}, but no checklist. Its name usually ends in .sig.`
        : "Or a zip or a saved mail with both. Holdmark tells you whether someone who controls the prefixes above has signed a letter for you. F1 explains the checks."}
    >
      <button class="primary" onclick={chooseFiles}>Choose files…</button>
      <button onclick={chooseFolder}>Choose a folder…</button>
      <Paste onpaste={(text: string) => check.paste(text)} />
    </Empty>
    <Activity {task} />
  {/if}

  <details>
    <summary>Options{unusual.length > 0 && !result ? `: ${unusual.join(", ")}` : ""}</summary>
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

<style>
  .case {
    gap: 0 4px;
  }

  .case strong {
    margin-right: auto;
    overflow-wrap: anywhere;
  }
</style>
