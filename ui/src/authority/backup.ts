import { pickOne, pickTarget } from "../lib/backend";
import { moment } from "../lib/format";
import { restoration } from "../lib/requests";
import type { Task } from "../lib/task.svelte";
import type { Outcome } from "../lib/outcome.svelte";

export async function backUp(name: string, task: Task, outcome: Outcome): Promise<void> {
  const file = await pickTarget("Save the backup", `${name}.holdmark-backup`);
  const report = file && (await task.run("ca_backup", { name, file, passphrase_file: null, force: false }));
  if (report) await outcome.show(`The backup is saved as ${file}`, report);
}

export async function testBackup(task: Task, outcome: Outcome): Promise<void> {
  const file = await pickOne("file", "Choose a backup");
  const report = file && (await task.run("ca_restore", restoration(file)));
  if (!report) return;
  const held = `the CA ${report.ca.name} as of ${moment(report.plan.made_at)}`;
  await outcome.show(`The backup opens, and holds ${held}. Nothing was changed.`, report);
}
