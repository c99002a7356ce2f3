<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { visible } from "../lib/format";
  import type { StatusFinding } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import { status } from "./status.svelte";

  const { finding, onclose }: { finding: StatusFinding; onclose: () => void } = $props();

  const task = new Task();
  let note = $state("");

  async function onsubmit(): Promise<void> {
    const report = await task.run("acknowledge", { id: finding.id, note, undo: false });
    if (report) {
      status.report = report;
      onclose();
    }
    await cas.refresh();
  }
</script>

<Modal title="Put this to rest?" verb="Acknowledge" {task} {onsubmit} {onclose}>
  <p>{visible(finding.message)}</p>
  <p class="muted">This mends nothing. The finding stays quiet until its facts change.</p>
  <Field label="Note" placeholder="Why, for whoever looks later" bind:value={note} />
</Modal>
