<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { count } from "../lib/format";
  import type { BgpPicture, CaEntry, RouteOutcome, RouteTable } from "../lib/generated";
  import { onFiles, onPaste } from "../lib/navigation.svelte";
  import { Outcome } from "../lib/outcome.svelte";
  import type { Document } from "../lib/requests";
  import { reveal } from "../lib/reveal";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Modal from "../parts/Modal.svelte";
  import PasteOrPick from "../parts/PasteOrPick.svelte";
  import Problems from "../parts/Problems.svelte";
  import Aspas from "./Aspas.svelte";
  import Changes from "./Changes.svelte";
  import Comparison from "./Comparison.svelte";
  import Copy from "./Copy.svelte";
  import { dump } from "./dump.svelte";
  import Import from "./Import.svelte";
  import Roas from "./Roas.svelte";
  import { size, Staging } from "./staging.svelte";

  interface Props {
    ca: CaEntry;
    showsBgp: boolean;
    isCopying: boolean;
    onbgp: () => unknown;
  }
  let { ca, showsBgp, isCopying = $bindable(), onbgp }: Props = $props();

  const [loading, saving] = [new Task(), new Task()];
  const staging = $derived(Staging.of(ca.name));
  /** New with each status of the CA, and so after each change. */
  const subject = $derived({ ca: ca.name });
  const harms = $derived(staging.preview?.bgp.harms.length ?? 0);
  const outcome = new Outcome("Routes");
  let list = $state.raw<RouteTable>({ roas: [], aspas: [] });
  let bgp = $state.raw<BgpPicture | undefined>();
  let dialog = $state.raw<"import" | "publish" | Document | null>(null);
  const onclose = (): void => void (dialog = null);

  watch(
    () => ca,
    async ({ name }) => (list = (await loading.run("route_list", { ca: name })) ?? list),
  );
  watch(
    () => dump.version,
    () => staging.renew(),
  );
  // What went wrong on one tab says nothing of the next.
  watch(
    () => showsBgp,
    () => (staging.task.problem = saving.problem = outcome.done = null),
  );
  onFiles("Routes", ([file = null]) => (dialog = { file, text: "" }));

  /** Several rows are a list wherever they are pasted. One line in a field is that field's. */
  onPaste("Routes", (text, isInField) => {
    const isList = !isInField || (/\/\d/.test(text) && /[\t\n]/.test(text.trim()));
    if (isList) dialog = { file: null, text };
    return isList;
  });

  async function ondone(report: RouteOutcome | undefined): Promise<void> {
    if (!report) return;
    const isOut = !report.pending && ca.resources.length > 0;
    const state = isOut ? "published" : "queued: stored, and to be published";
    await outcome.show(`${count(size(report), "change")} ${state}.`, report);
    // An import or a copy changes what the staged edits would do.
    await staging.renew();
  }

  /** What harms a real announcement is published only after a second question. */
  async function publish(): Promise<void> {
    const isAsShown = await staging.isAsShown();
    if (isAsShown === undefined) return;
    if (harms > 0) dialog = "publish";
    else if (isAsShown) await ondone(await staging.publish());
  }

  async function publishAnyway(): Promise<void> {
    onclose();
    const isAsShown = await staging.isAsShown();
    if (isAsShown) await ondone(await staging.publish());
    else if (isAsShown === false && harms > 0) dialog = "publish";
  }

  async function exportRoas(): Promise<void> {
    const out = await pickTarget("Export the ROAs", `${ca.name}-roas.csv`);
    if (out && (await saving.run("export_roas", { ca: ca.name, out })) === null) await outcome.show(`Saved as ${out}`);
  }
</script>

{#snippet preview(report: RouteOutcome)}
  {#if staging.hasShifted}
    <p role="alert">
      <strong>Nothing was published: the ROAs or the announcements have changed meanwhile.</strong> Your edits would now do
      this.
    </p>
  {/if}
  <Changes {report} />
{/snippet}

<Activity task={loading} />
<Activity task={saving} />
{#if !staging.preview}
  <Done text={outcome.done} />
  {#if outcome.problems.length + outcome.warnings.length > 0}
    <div {@attach reveal}><Problems problems={outcome.problems} warnings={outcome.warnings} /></div>
  {/if}
{/if}

{#if ca.alarm && !showsBgp}<Banner tone="bad" headline={ca.headline} />{/if}
<Comparison {subject} {staging} onmore={showsBgp ? undefined : onbgp} bind:report={bgp} />
{#if !showsBgp}
  <Card title="Who may announce (ROAs)">
    {#snippet actions()}
      {#if ca.kind === "delegated"}<button class="quiet" onclick={() => (isCopying = true)}>
          Copy published…
        </button>{/if}
      <button class="quiet" onclick={() => (dialog = "import")}>Import…</button>
      {#if list.roas.length > 0}<button class="quiet" onclick={exportRoas}>Export…</button>{/if}
    {/snippet}
    <Roas roas={list.roas} {bgp} {staging} />
  </Card>
  <Card title="Who your providers are (ASPAs)"><Aspas aspas={list.aspas} {staging} /></Card>
{/if}

<div class="staged stack" hidden={!staging.preview && !staging.task.busy && !staging.task.problem}>
  <Activity task={staging.task} doing="Publishing" />
  {#if staging.preview}
    {@const changes = size(staging.preview)}
    <Card title="Not published yet">
      {#snippet actions()}
        <button class="quiet" disabled={staging.task.busy} onclick={() => staging.undo()}>Undo</button>
        <button class="quiet" disabled={staging.task.busy} onclick={() => staging.discard()}>Discard all</button>
        <button class="primary" disabled={staging.task.busy || changes === 0} onclick={publish}>
          Publish {count(changes, "change")}
        </button>
      {/snippet}
      {@render preview(staging.preview)}
    </Card>
  {/if}
</div>

{#if isCopying}
  <Copy {ca} {ondone} onclose={() => (isCopying = false)} />
{:else if dialog === "publish"}
  <Modal
    title="This harms {count(harms, 'real announcement')}"
    verb="Publish anyway"
    danger
    wide
    onsubmit={publishAnyway}
    {onclose}
  >
    <p>Networks that validate drop an invalid announcement, and a prefix without a ROA is open to any origin.</p>
    {#if staging.preview}{@render preview(staging.preview)}{/if}
  </Modal>
{:else if dialog === "import"}
  <Modal title="Import ROAs" {onclose}>
    <p class="muted">
      Rows copied from a spreadsheet, a workbook, or a list from a registry's portal, a validator, a router or Krill.
      You will see it before anything changes.
    </p>
    <PasteOrPick label="List of ROAs" ongiven={(given: Document) => (dialog = given)} />
  </Modal>
{:else if dialog}
  {#key dialog}<Import {ca} given={dialog} {ondone} {onclose} />{/key}
{/if}

<style>
  .staged {
    position: sticky;
    bottom: 12px;
    max-height: 45vh;
    overflow-y: auto;
    border-radius: var(--radius);
    background: var(--page);
    box-shadow: 0 2px 12px rgb(0 0 0 / 18%);
  }

  /* So that a control which takes the focus is not scrolled to behind the staged changes. */
  :global(.screen:has(.staged:not([hidden])) :is(button, input, select, summary):not(.staged *, dialog *)) {
    scroll-margin-bottom: 50vh;
  }
</style>
