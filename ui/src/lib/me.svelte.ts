import type { Settings, SettingsReport } from "./generated";
import { Task } from "./task.svelte";

/** The window's settings, which have the reviewer's own name and AS. */
class Me {
  readonly task = new Task();
  report = $state.raw<SettingsReport | undefined>();

  get party(): string {
    return this.report?.settings.party ?? "";
  }

  get origin(): string {
    return this.report?.settings.origin ?? "";
  }

  async load(): Promise<void> {
    this.report = (await this.task.run("settings", null)) ?? this.report;
  }

  async change(part: Partial<Settings>): Promise<void> {
    const before = this.report;
    if (!before) return;
    const settings = { ...before.settings, ...part };
    this.report = { ...before, settings };
    const saved = await this.task.run("change_settings", settings);
    if (saved || !this.task.busy) this.report = saved ?? before;
  }
}

export const me = new Me();
