<script lang="ts">
  import { pickOne, pickTarget } from "../lib/backend";
  import { cas } from "../lib/cas.svelte";
  import { day, describeSaved, fileName, number } from "../lib/format";
  import type { ListedChecklist, Problem, RevokeReport } from "../lib/generated";
  import { go, onShow } from "../lib/navigation.svelte";
  import { register } from "../lib/register.svelte";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Modal from "../parts/Modal.svelte";
  import Page from "../parts/Page.svelte";
  import Pager from "../parts/Pager.svelte";
  import Problems from "../parts/Problems.svelte";
  import Entry from "./Entry.svelte";

  const SIZE = 30;

  const [task, revoking, searching] = [new Task(), new Task(), new Task()];
  const all = $derived(register.list);
  let filter = $state("");
  let isDueOnly = $state(false);
  let offset = $state(0);
  let asked = $state.raw<{ checklist: string; preview: RevokeReport } | null>(null);
  let trouble = $state.raw<{ problems?: Problem[]; warnings: Problem[] } | undefined>();
  let done = $state<string | null>(null);

  /** The serial numbers that the search has found. `null` for all. */
  let found = $state.raw<Set<string> | null>(null);
  const rows = $derived(
    all?.filter((one) => (found?.has(one.serial) ?? true) && (!isDueOnly || one.needs_renewal)) ?? [],
  );
  const due = $derived(new Set(all?.filter((one) => one.needs_renewal).map((one) => one.letter)).size);

  watch(
    () => [filter.trim(), all] as const,
    async ([wanted]) => {
      searching.reset();
      const serials = wanted ? await searching.run("checklist_search", wanted) : null;
      if (serials !== undefined) found = serials && new Set(serials);
    },
  );
  watch(
    () => [filter, isDueOnly],
    () => (offset = 0),
  );

  /** A letter is offered under the name that its checklists list. */
  async function save({ serial, entries, names: [name], letter }: ListedChecklist): Promise<void> {
    const [title, suggested] = letter
      ? ["letter", name]
      : ["checklist", `${(entries === 1 && name) || "checklist"}.sig`];
    const out = await pickTarget(`Save the ${title}`, suggested ?? "letter.pdf");
    const saved = out
      ? await task.run("checklist_save", { serial, out, zip: null, files: [], force: false })
      : undefined;
    if (!saved) return;
    const beside = [saved.out ?? [], saved.more].flat().map((path) => ` and ${fileName(path)}`);
    [done, trouble] = [saved.letter ? `Saved as ${saved.letter}${beside.join("")}` : describeSaved(saved), saved];
  }

  async function exportAll(): Promise<void> {
    const out = await pickTarget("Export the list", "checklists.csv");
    if (out && (await task.run("export_checklists", out)) === null) done = `Saved as ${out}`;
  }

  async function ask(checklist: string | null): Promise<void> {
    if (!checklist) return;
    revoking.reset();
    const preview = await task.run("checklist_revoke", { checklist, dry_run: true });
    asked = preview ? { checklist, preview } : null;
  }

  async function revoke(checklist: string): Promise<void> {
    const revoked = (trouble = await revoking.run("checklist_revoke", { checklist, dry_run: false }));
    if (revoked) [asked, done] = [null, revoked.problems.length > 0 ? null : revoked.summary];
    await cas.refresh();
  }

  onShow("Checklists", async () => {
    [done, trouble] = [null, undefined];
    await Promise.all([cas.refresh(), register.refresh()]);
    await register.check();
  });
</script>

<Page title="Checklists">
  {#snippet actions()}
    {#if all?.some((one) => !one.practice)}
      <button disabled={register.checking.busy} onclick={() => register.check(true)}>Check again</button>
    {/if}
    {#if all?.length}<button onclick={exportAll}>Export…</button>{/if}
    {#if cas.all.length > 0}
      <button onclick={async () => ask(await pickOne("file", "Choose the checklist to revoke"))}>
        Revoke from a file…
      </button>
    {/if}
  {/snippet}

  <Activity task={register.loading} />
  <Activity task={register.checking} doing="Checking what recipients find" />
  <Activity {task} />
  <Activity task={searching} />
  <Done text={done} />
  <Problems problems={trouble?.problems} warnings={trouble?.warnings} />
  {#if all?.length === 0}
    <Empty
      icon="list"
      title="Nothing signed yet"
      detail="Every letter that you write and every checklist that you sign is kept here, to save again, renew or revoke."
    >
      <button class="primary" onclick={() => go("Sign")}>Sign something</button>
    </Empty>
  {:else if all}
    <div class="row unbroken">
      <input
        class="grow"
        type="search"
        aria-label="Search the register"
        placeholder="Search by provider, reference, prefix or AS"
        bind:value={filter}
      />
      {#if due > 0 || isDueOnly}
        <label class="check whole"><input type="checkbox" bind:checked={isDueOnly} />To renew ({number(due)})</label>
      {/if}
    </div>
    <ul class="card divided">
      {#each rows.slice(offset, offset + SIZE) as one (one.serial)}
        <Entry
          {one}
          onsave={() => save(one)}
          onrenew={() => register.renew(one.serial, task)}
          onrevoke={() => ask(one.serial)}
        />
      {:else}
        <li class="muted">Nothing matches.</li>
      {/each}
    </ul>
    <Pager total={rows.length} size={SIZE} {offset} onmove={(to: number) => (offset = to)} />
  {/if}
</Page>

{#if asked}
  {@const { checklist, preview } = asked}
  <Modal
    title="Revoke this checklist?"
    verb="Revoke"
    danger
    task={revoking}
    onsubmit={() => revoke(checklist)}
    onclose={() => (asked = null)}
  >
    <p><strong>{register.title(preview.checklist)}</strong>, signed {day(preview.checklist.signed_at)}</p>
    <p>{preview.summary}</p>
    <Problems warnings={preview.warnings} />
  </Modal>
{/if}
