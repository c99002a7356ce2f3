import { cas } from "./cas.svelte";
import { day, visible } from "./format";
import type { CaEntry, ChecklistInfo, ListedChecklist } from "./generated";
import { lead } from "./navigation.svelte";
import { USUAL_SOURCE } from "./requests";
import { Task } from "./task.svelte";

/** A little less than a check counts for, so that the list does not turn amber in between. */
const RECHECK_MS = 9 * 60_000;

/** The checklists signed here, which several screens name. */
class Register {
  readonly loading = new Task();
  readonly checking = new Task();
  /** `null` until first read. */
  list = $state.raw<ListedChecklist[] | null>(null);
  #bySerial = $derived(Object.fromEntries((this.list ?? []).map((one) => [one.serial, one])));
  #latest = Promise.resolve(false);
  #checkedAt: Partial<Record<string, number>> = {};

  find(serial: string): ListedChecklist | undefined {
    return this.#bySerial[serial];
  }

  /** Enough to tell it from others in a list. */
  line(one: ChecklistInfo): string {
    const resources = one.resources.slice(0, 2).join(", ") + (one.resources.length > 2 ? " and more" : "");
    return `${this.title(one)} for ${resources}, signed ${day(one.signed_at)} (${one.serial.slice(0, 8)})`;
  }

  title({ serial, names }: ChecklistInfo): string {
    return visible(this.find(serial)?.title ?? names[0] ?? "A checklist");
  }

  /** Says whether it was read. One that a later reading overtakes waits for that. */
  refresh(): Promise<boolean> {
    const reading: Promise<boolean> = this.loading.run("checklist_list", null).then((report) => {
      this.list = report?.checklists ?? this.list;
      return report !== undefined || (this.#latest !== reading && this.#latest);
    });
    return (this.#latest = reading);
  }

  /** Opens a letter on Sign, to be written again. */
  async renew(serial: string, task: Task): Promise<void> {
    const text = await task.run("letter_again", serial);
    if (text) await lead("Sign", text);
  }

  /** The CAs whose checklists may still verify. */
  #signers(): CaEntry[] {
    const isLive = ({ status }: ListedChecklist): boolean => !["expired", "revoked", "ended"].includes(status);
    const names = (this.list ?? []).filter(isLive).map((one) => one.ca);
    return cas.all.filter((ca) => ca.kind !== "practice" && !ca.retired && names.includes(ca.name));
  }

  /** Checks each of these CAs. Unless `again`, one that was checked just now is passed over. */
  async check(again = false, all = this.#signers()): Promise<void> {
    if (this.checking.busy && !again) return;
    for (const { name } of all) {
      if (!again && Math.abs(Date.now() - (this.#checkedAt[name] ?? 0)) < RECHECK_MS) continue;
      this.#checkedAt[name] = Date.now();
      if (!(await this.checking.run("ca_check", { name, wait_seconds: 0, source: USUAL_SOURCE }))) return;
      await cas.refresh();
    }
  }
}

export const register = new Register();
