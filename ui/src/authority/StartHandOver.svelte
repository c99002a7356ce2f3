<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import type { Outcome } from "../lib/outcome.svelte";
  import { Task } from "../lib/task.svelte";
  import Modal from "../parts/Modal.svelte";
  import Step from "../parts/Step.svelte";
  import { HAND_OVER_STEPS } from "./recovery.svelte";

  const { name, outcome, onclose }: { name: string; outcome: Outcome; onclose: () => void } = $props();

  const task = new Task();

  async function onsubmit(): Promise<void> {
    const [shown, close] = [outcome, onclose];
    const file = await pickTarget("Save the backup", `${name}.holdmark-backup`);
    const report = file && (await task.run("ca_hand_over", { name, file, passphrase_file: null, force: false }));
    if (!report) return;
    await shown.show(`The backup is saved as ${file}`, report);
    close();
  }
</script>

<Modal title="Move {name} to another computer" verb="Make the backup…" {task} {onsubmit} {onclose}>
  <ol class="card divided">
    {#each HAND_OVER_STEPS as title, index (index)}<Step
        {title}
        mark={index + 1}
        done={false}
        isCurrent={index === 0}
      />{/each}
  </ol>
  <p>The keys stay the same, so routes and checklists stay valid. You can still keep the CA here afterwards.</p>
</Modal>
