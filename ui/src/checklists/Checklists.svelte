<script lang="ts">
  import { pickOne, pickTarget } from "../lib/backend";
  import { cas } from "../lib/cas.svelte";
  import { day, describeSaved, moment, visible } from "../lib/format";
  import type { ChecklistStatus, ListedChecklist, Problem, RevokeReport } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { go, onShow } from "../lib/navigation.svelte";
  import { register } from "../lib/register.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Chips from "../parts/Chips.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Modal from "../parts/Modal.svelte";
  import Page from "../parts/Page.svelte";
  import Pager from "../parts/Pager.svelte";
  import Problems from "../parts/Problems.svelte";

  const SIZE = 30;
  const STATUSES: Record<ChecklistStatus, [string, Tone]> = {
    active: ["Active", "good"],
    expired: ["Expired", "plain"],
    revoked: ["Revoked", "bad"],
    "revocation-pending": ["Revocation pending", "warn"],
    "resources-lost": ["Resources lost", "warn"],
    ended: ["Ended with its key", "plain"],
  };

  const [task, revoking] = [new Task(), new Task()];
  const all = $derived(register.list);
  let filter = $state("");
  let offset = $state(0);
  let asked = $state.raw<{ checklist: string; preview: RevokeReport } | null>(null);
  let trouble = $state.raw<{ problems?: Problem[]; warnings: Problem[] } | undefined>();
  let done = $state<string | null>(null);

  const words = (one: ListedChecklist): string =>
    [one.serial, one.ca, one.title, ...one.names, ...one.resources].join(" ");
  const rows = $derived(all?.filter((one) => words(one).toLowerCase().includes(filter.trim().toLowerCase())) ?? []);

  /** Green only if a recent check has passed. */
  function badge({ status, practice, outlook }: ListedChecklist): [string, Tone] {
    if (status !== "active") return STATUSES[status];
    if (outlook.accepted === "yes") return outlook.ends_early ? ["Active, ends early", "warn"] : STATUSES.active;
    if (practice) return ["Active", "plain"];
    return outlook.accepted === "no" ? ["Refused by recipients", "bad"] : ["Active, not confirmed", "warn"];
  }

  function end({ status, revoked_at, ends_at, expires_at, outlook }: ListedChecklist): string {
    if (revoked_at) return `revoked ${day(revoked_at)}`;
    if (status === "ended" || status === "expired") return `it was to last until ${day(expires_at)}`;
    if (status === "revocation-pending") return "it can end at any moment";
    const checked = outlook.accepted === "yes" && outlook.checked_at ? ` · checked ${moment(outlook.checked_at)}` : "";
    return `${outlook.ends_early ? "at most " : ""}until ${day(ends_at)}${checked}`;
  }

  async function save({ serial, entries, names }: ListedChecklist): Promise<void> {
    const out = await pickTarget("Save the checklist", `${(entries === 1 && names[0]) || "checklist"}.sig`);
    const saved = out
      ? await task.run("checklist_save", { serial, out, zip: null, files: [], force: false })
      : undefined;
    if (saved) [done, trouble] = [describeSaved(saved), saved];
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
    {#if all && all.length > 5}
      <input type="search" aria-label="Filter" placeholder="Filter" bind:value={filter} oninput={() => (offset = 0)} />
    {/if}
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
  <Done text={done} />
  <Problems problems={trouble?.problems} warnings={trouble?.warnings} />
  {#if all?.length === 0}
    <Empty
      icon="list"
      title="Nothing signed yet"
      detail="Every checklist that you sign is kept here, to save again or to revoke."
    >
      <button class="primary" onclick={() => go("Sign")}>Sign something</button>
    </Empty>
  {:else if all}
    <ul class="card divided">
      {#each rows.slice(offset, offset + SIZE) as one (one.serial)}
        {@const [status, tone] = badge(one)}
        <li class="stack tight">
          <div class="row">
            <strong>{visible(one.title)}</strong>
            {#if one.practice}<span class="badge practice">Practice</span>{/if}
            <span class="badge {tone}">{status}</span>
            <span class="grow"></span>
            {#if one.can_revoke}<button class="quiet" onclick={() => ask(one.serial)}>Revoke…</button>{/if}
            <button class="quiet" onclick={() => save(one)}>Save…</button>
          </div>
          <Chips items={one.resources} shown={4} />
          <small title="Serial {one.serial}">
            Signed {day(one.signed_at)} by {one.ca} ·
            {end(one)}
          </small>
          {#if one.status === "active" && one.outlook.ends_early}<small>{one.outlook.until}</small>{/if}
          {#if (tone === "warn" && one.outlook.accepted !== "yes") || (tone === "bad" && !one.revoked_at)}
            <small>Will it verify? {visible(one.outlook.verifies)}</small>
          {/if}
        </li>
      {:else}
        <li class="muted">No checklist matches.</li>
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
