import { pickOne, pickTarget } from "../lib/backend";
import type { Task } from "../lib/task.svelte";
import type { Outcome } from "../lib/outcome.svelte";

export async function backUp(name: string, task: Task, outcome: Outcome): Promise<void> {
  const file = await pickTarget("Save the backup", `${name}.holdmark-backup`);
  const report = file && (await task.run("ca_backup", { name, file, passphrase_file: null, force: false }));
  if (report) await outcome.show(`The backup is saved as ${file}`, report);
}

export async function testBackup(task: Task, outcome: Outcome): Promise<void> {
  const file = await pickOne("file", "Choose a backup");
  const report = file && (await task.run("ca_restore", { file, passphrase_file: null, dry_run: true }));
  if (report) await outcome.show(`The backup opens, and holds the CA ${report.ca.name}. Nothing was changed.`, report);
}
