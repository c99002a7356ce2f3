import type { Status } from "../lib/generated";
import { Task } from "../lib/task.svelte";

/** What `holdmark status` says, which Overview shows and the sidebar marks. */
class Standing {
  readonly task = new Task();
  /** `null` until first read. */
  report = $state.raw<Status | null>(null);

  async refresh(): Promise<void> {
    const report = await this.task.run("status", null);
    // What can no longer be read must not stay green.
    if (report || this.task.problem) this.report = report ?? null;
  }
}

export const status = new Standing();
