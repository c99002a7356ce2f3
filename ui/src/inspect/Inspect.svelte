<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { fileName, sentenceCase } from "../lib/format";
  import type { Inspection } from "../lib/generated";
  import { onFiles } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Empty from "../parts/Empty.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import Value from "./Value.svelte";

  const task = new Task();
  let inspections = $state.raw<Inspection[]>([]);

  async function inspect(paths: string[]): Promise<void> {
    if (paths.length > 0) inspections = [];
    for (const path of paths) {
      const inspection = await task.run("inspect", path);
      if (!inspection) return;
      inspections = [...inspections, inspection];
    }
  }

  async function choose(): Promise<void> {
    await inspect(await pickFiles("Choose files to inspect"));
  }

  onFiles("Inspect", inspect);
</script>

<Page title="Inspect">
  {#snippet actions()}
    {#if inspections.length > 0}<button onclick={choose}>Choose files…</button>{/if}
  {/snippet}

  <Activity {task} doing="Reading" />
  {#each inspections as { file, type, details, problems, warnings }, index (index)}
    <Card title={fileName(file)}>
      {#snippet actions()}
        <span class="badge plain">{sentenceCase(type)}</span>
        <span class="badge {problems.length > 0 ? 'bad' : 'plain'}">
          {problems.length > 0 ? "Refused" : "Well-formed, not validated"}
        </span>
      {/snippet}
      <Problems {problems} {warnings} />
      <Value value={details} />
    </Card>
  {:else}
    <Empty
      icon="inspect"
      takesDrops
      title="Drop any RPKI file"
      detail="A certificate, manifest, CRL, ROA, ASPA, checklist, TAL, CCR or protocol message. Holdmark shows what is in it and checks its form, without asking who issued it."
    >
      <button class="primary" onclick={choose}>Choose files…</button>
    </Empty>
  {/each}
</Page>
