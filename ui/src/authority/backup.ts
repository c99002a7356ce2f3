import { pickTarget } from "../lib/backend";
import type { Task } from "../lib/task.svelte";
import type { Outcome } from "../lib/outcome.svelte";

export async function backUp(name: string, task: Task, outcome: Outcome): Promise<void> {
  const file = await pickTarget("Save the backup", `${name}.holdmark-backup`);
  const report = file && (await task.run("ca_backup", { name, file, passphrase_file: null, force: false }));
  if (report) await outcome.show(`The backup is saved as ${file}`, report);
}
