<script lang="ts">
  import { given } from "../lib/format";
  import type { LookupReport, SourceOptions } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { departures, USUAL_SOURCE } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Empty from "../parts/Empty.svelte";
  import Field from "../parts/Field.svelte";
  import Page from "../parts/Page.svelte";
  import SourceFields from "../parts/SourceFields.svelte";
  import Found from "./Found.svelte";
  import RdapServer from "./RdapServer.svelte";

  const task = new Task();
  let form: HTMLFormElement;
  let [resources, origin, rdap] = $state(["", "", ""]);
  let source = $state.raw(USUAL_SOURCE);
  /** With what departed from the usual when it was asked. */
  let found = $state.raw<{ report: LookupReport; unusual: string[] } | null>(null);

  async function look({ registration = false, fresh = false } = {}): Promise<void> {
    const [asking, unusual] = [{ registration, rdap: given(rdap) }, departures(source)];
    found = null;
    const report = await task.run("look_up", { resources, origin: given(origin), asking, source, fresh });
    if (report) found = { report, unusual };
  }

  function onsubmit(event: Event): void {
    event.preventDefault();
    void look();
  }

  /** No answer outlives its question. */
  function forget(): void {
    task.reset();
    found = null;
  }

  onShow("Look up", () => form.querySelector("input")?.focus());
</script>

<Page title="Look up">
  {#snippet actions()}
    {#if found}<button onclick={() => look({ fresh: !source.offline })}>Check again</button>{/if}
  {/snippet}

  <form class="entry" bind:this={form} {onsubmit} oninput={forget}>
    <Field label="Prefixes or AS numbers" placeholder="e.g. 192.0.2.0/24, AS64496" bind:value={resources} />
    <Field label="Origin AS" placeholder="Optional" bind:value={origin} />
    <button class="primary" disabled={!given(resources)}>Look up</button>
  </form>
  <Activity {task} doing="Looking it up" />
  {#if found}
    <Found {...found} onregistration={() => look({ registration: true })} />
  {:else if !task.busy && !task.problem}
    <Empty
      icon="search"
      title="Who holds it, and what is published for it?"
      detail="Holdmark fetches only the repositories that cover what you name. With an origin, it also says whether ROAs let that AS announce the prefixes."
    />
  {/if}

  <details>
    <summary>Options{departures(source).length > 0 ? `: ${departures(source).join(", ")}` : ""}</summary>
    <div class="card stack">
      <SourceFields {source} onchange={(changed: SourceOptions) => ([source, found] = [changed, null])} />
      <RdapServer bind:value={rdap} />
    </div>
  </details>
</Page>

<style>
  .entry {
    grid-template-columns: minmax(0, 3fr) minmax(0, 1fr) auto;
  }
</style>
