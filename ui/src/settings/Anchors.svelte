<script lang="ts">
  import { pickOne } from "../lib/backend";
  import { visible } from "../lib/format";
  import type { AnchorList, AnchorRow } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Modal from "../parts/Modal.svelte";

  const task = new Task();
  let list = $state.raw<AnchorList | undefined>();
  let leaving = $state.raw<AnchorRow | null>(null);

  async function add(file: string | null): Promise<void> {
    if (file) list = (await task.run("anchor_add", { file, name: null })) ?? list;
  }

  async function remove(name: string): Promise<void> {
    leaving = null;
    list = (await task.run("anchor_remove", name)) ?? list;
  }

  onShow("Settings", async () => (list = await task.run("anchor_list", null)));
</script>

<Card title="Trust anchors">
  {#snippet actions()}
    <button class="quiet" onclick={async () => add(await pickOne("file", "Choose a trust anchor locator"))}>
      Add a TAL…
    </button>
  {/snippet}
  <p class="muted">A checklist is valid only if it leads back to one of these. Each can vouch for any resource.</p>
  <Activity {task} />
  <ul class="divided">
    {#each list?.anchors ?? [] as anchor (anchor.name)}
      <li class="row unbroken">
        <strong>{visible(anchor.name)}</strong>
        <small class="grow" title="Key {anchor.key_id}">{visible(anchor.uris[0] ?? "")}</small>
        {#if anchor.test_bed}<span class="badge practice">Test bed</span>{/if}
        <span class="badge plain">{anchor.built_in ? "Built in" : "Added"}</span>
        <button class="quiet" aria-label="Remove {anchor.name}" onclick={() => (leaving = anchor)}>Remove</button>
      </li>
    {/each}
    {#each list?.removed ?? [] as name (name)}
      <li class="row unbroken">
        <strong class="muted">{name}</strong>
        <small class="grow">Not trusted</small>
        <button class="quiet" aria-label="Restore {name}" onclick={() => add(name)}>Restore</button>
      </li>
    {/each}
  </ul>
</Card>

{#if leaving}
  {@const { name, built_in } = leaving}
  <Modal
    title="Stop trusting {name}?"
    verb="Remove"
    danger
    onsubmit={() => remove(name)}
    onclose={() => (leaving = null)}
  >
    <p>
      Checklists under this anchor will be invalid here.
      {built_in ? "You can restore it at any time." : "To trust it again you will need its TAL."}
    </p>
  </Modal>
{/if}

<style>
  strong {
    min-width: 5rem;
  }
</style>
