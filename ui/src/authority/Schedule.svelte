<script lang="ts">
  import type { ScheduleAction, ScheduleReport } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Option from "../parts/Option.svelte";
  import Problems from "../parts/Problems.svelte";

  const task = new Task();
  let report = $state.raw<ScheduleReport | undefined>();

  async function ask(action: ScheduleAction): Promise<void> {
    report = (await task.run("schedule", { action })) ?? report;
  }

  void ask("status");
</script>

<div class="stack">
  <Option title="Sync while Holdmark is closed" detail={report?.summary ?? ""}>
    <button disabled={task.busy} onclick={() => ask(report?.enabled ? "off" : "on")}>
      {report?.enabled ? "Turn off" : "Turn on"}
    </button>
  </Option>
  <Activity {task} />
  <Problems warnings={report?.warnings} />
</div>
