<script lang="ts">
  import type { CaReport, Problem } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import Problems from "../parts/Problems.svelte";

  const { onadded, onclose }: { onadded: (report: CaReport) => unknown; onclose: () => void } = $props();

  const task = new Task();
  let name = $state("");
  let warning = $state.raw<Problem | undefined>();
  void task.run("enrolment_warning", null).then((found) => (warning = found));

  async function onsubmit(): Promise<void> {
    const report = await task.run("ca_create", { name: name.trim(), manifest_days: null });
    if (report) onadded({ ...report, warnings: [] });
  }
</script>

<Modal title="Run your own CA" verb="Make the CA" ready={name.trim() !== ""} {task} {onsubmit} {onclose}>
  <Problems warnings={warning ? [warning] : []} />
  <Field
    label="Name"
    placeholder="e.g. example-net"
    hint="Your registry will see it. Nothing is sent yet."
    bind:value={name}
  />
</Modal>
