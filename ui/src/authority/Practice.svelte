<script lang="ts">
  import { pickOne } from "../lib/backend";
  import type { CaStatus } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Option from "../parts/Option.svelte";
  import type { Outcome } from "../lib/outcome.svelte";

  const { ca, outcome }: { ca: CaStatus; outcome: Outcome } = $props();

  const task = new Task();
  const held = $derived(ca.resources.join(", "));
  let resources = $derived(held);

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    if (await task.run("practice", { resources, export: null, force: false })) {
      await outcome.show("The resources are changed.");
    }
  }

  async function exportTree(): Promise<void> {
    const folder = await pickOne("save-folder", "Export the practice tree");
    if (folder && (await task.run("practice", { resources: null, export: folder, force: false }))) {
      await outcome.show(`practice.tal and mirror/ are saved in ${folder}`);
    }
  }
</script>

<form class="stack tight" {onsubmit}>
  <h2><label for="practice-resources">Resources to practise with</label></h2>
  <div class="row unbroken">
    <input id="practice-resources" class="grow" autocomplete="off" spellcheck="false" bind:value={resources} />
    <button disabled={resources === held}>Change</button>
  </div>
  <Activity {task} />
</form>
<Option title="Export" detail="The practice trust anchor and its repository, for other validators.">
  <button onclick={exportTree}>Export…</button>
</Option>
