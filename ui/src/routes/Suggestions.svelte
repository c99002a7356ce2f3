<!-- @component The ROAs that would fit the announcements, and the questions that only the holder can answer. -->
<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { number } from "../lib/format";
  import type { BgpPicture, Suggestion } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Table from "../parts/Table.svelte";
  import { carriedOut, type Staging } from "./staging.svelte";
  import { roaWords } from "./states";

  const NAMED = 4;

  /** Without `staging` the ROAs are someone else's to publish, and can only be saved. */
  const { report, staging }: { report: BgpPicture; staging?: Staging } = $props();

  const saving = new Task();
  let saved = $state<string | null>(null);
  const additions = $derived(report.suggestions.flatMap(({ add }) => add));
  const isStaged = $derived(carriedOut(staging?.preview));
  const unstaged = $derived(report.suggestions.filter((suggestion) => !isStaged(suggestion)));

  watch(
    () => report,
    () => (saved = null),
  );

  function summary({ add, remove }: Suggestion): string {
    const more = add.length > NAMED ? ` and ${number(add.length - NAMED)} more` : "";
    const [added, removed] = [add.slice(0, NAMED).map(roaWords).join("; ") + more, remove.map(roaWords).join("; ")];
    return removed && added ? `Replace ${removed} with ${added}` : removed ? `Remove ${removed}` : `Add ${added}`;
  }

  async function save(): Promise<void> {
    const out = await pickTarget("Save the suggested ROAs", "suggested-roas.csv");
    if (out && (await saving.run("export_suggestions", { roas: additions, out })) === null) saved = out;
  }
</script>

{#snippet list(rows: Suggestion[], isQuestion: boolean)}
  <Table columns={[isQuestion ? "Question" : "Change", ...(staging ? [""] : [])]} {rows} size={10}>
    {#snippet cells(row: Suggestion)}
      <td class="wraps">
        {isQuestion ? row.reason : summary(row)}
        {#if !isQuestion}<small>{row.reason}</small>{/if}
      </td>
      {#if staging}
        <td class="buttons">
          {#if isStaged(row)}
            <span class="badge plain">Staged</span>
          {:else}
            {@const verb = !isQuestion
              ? "Stage"
              : row.kind === "unknown-origin"
                ? "Authorise"
                : row.kind === "unused"
                  ? "Remove"
                  : "Stage anyway"}
            <button
              class="quiet"
              aria-label="{verb}: {summary(row)}"
              disabled={staging.task.busy}
              onclick={() => staging.suggest([row])}
            >
              {verb}
            </button>
          {/if}
        </td>
      {/if}
    {/snippet}
  </Table>
{/snippet}

{#if report.suggestions.length > 0}
  <Card title="Suggestions">
    {#snippet actions()}
      {#if additions.length > 0}<button class="quiet" onclick={save}>Save the additions…</button>{/if}
      {#if staging}
        <button disabled={staging.task.busy || unstaged.length === 0} onclick={() => staging.suggest(unstaged)}>
          Stage all
        </button>
      {/if}
    {/snippet}
    {#if !staging}<p class="muted">
        Enter them in your registry's portal. Add new ROAs before you remove old ones.
      </p>{/if}
    <Activity task={saving} />
    <Done text={saved && `Saved as ${saved}`} />
    {@render list(report.suggestions, false)}
  </Card>
{/if}
{#if report.questions.length > 0}<Card title="Only you can tell">{@render list(report.questions, true)}</Card>{/if}

<style>
  td small {
    display: block;
  }
</style>
