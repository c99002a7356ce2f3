import { pickTarget } from "../lib/backend";
import { fileName, union } from "../lib/format";
import type { Content, VerifyAction, VerifyAnswer } from "../lib/generated";
import { USUAL_SOURCE } from "../lib/requests";
import { Task } from "../lib/task.svelte";

/** A verification that may still lack its checklist. */
type Draft = Omit<VerifyAction, "checklist"> & { checklist: Content | null };

const BLANK: Draft = {
  checklist: null,
  files: [],
  nameless: false,
  data: [],
  text: null,
  checked_as: {},
  require: null,
  practice: false,
  source: USUAL_SOURCE,
  evidence: null,
  force: false,
  quick: false,
  origin: null,
  challenge: null,
};

/** What is being verified. Every change checks again, and no verdict outlives the request that it answers. */
export class Verification {
  readonly task = new Task();
  request = $state.raw(BLANK);
  report = $state.raw<VerifyAnswer | null>(null);
  /** Further checklists that came in the same drop. */
  others = $state.raw<string[]>([]);

  /** `null` unless the checklist is a file. */
  get path(): string | null {
    return typeof this.request.checklist === "string" ? this.request.checklist : null;
  }

  /** What to call the checklist. */
  get name(): string {
    return this.path === null ? "Pasted checklist" : fileName(this.path);
  }

  clear(): void {
    this.task.reset();
    const { source, quick } = this.request;
    [this.request, this.report, this.others] = [{ ...BLANK, source, quick }, null, []];
  }

  /** Files add to the checklist at hand. Another checklist starts over. */
  async add(paths: string[], afresh = false): Promise<void> {
    if (paths.length === 0) return;
    if (afresh) this.clear();
    const { checklist: current, files: earlier } = this.request;
    this.report = null;
    const sorted = await this.task.run("sort_dropped", paths);
    if (!sorted) return;
    let { checklists, files } = sorted;
    const [bundle = ""] = paths;
    if (current && paths.length === 1 && /\.(zip|eml|msg)$/i.test(bundle)) {
      // Alone, any zip or mail is taken for a bundle. One that holds no checklist is a file for the checklist at hand.
      const inspection = await this.task.run("inspect", bundle);
      if (!inspection) return;
      if (inspection.type !== "checklist") [checklists, files] = [[], paths];
    }
    const [checklist, others] = [checklists[0] ?? current, checklists.slice(1)];
    if (current && checklist !== current) this.clear();
    else files = union(earlier, files);
    if (checklists.length > 0) this.others = others;
    await this.change({ checklist, files });
  }

  /** Like a checklist in a file, it takes over the files that wait for one, and otherwise starts over. */
  async paste(text: string): Promise<void> {
    if (this.request.checklist) this.clear();
    await this.change({ checklist: { text } });
  }

  async switchTo(checklist: string): Promise<void> {
    this.others = [...this.others.filter((other) => other !== checklist), ...(this.path ? [this.path] : [])];
    this.report = null;
    await this.change({ checklist, practice: false, checked_as: {} });
  }

  async change(part: Partial<Draft>): Promise<void> {
    this.request = { ...this.request, ...part };
    await this.#check(null);
  }

  async saveEvidence(): Promise<void> {
    const stem = this.name.replace(/\.\w+$/, "");
    const evidence = await pickTarget("Save evidence", `${stem}-evidence.zip`);
    if (evidence) await this.#check(evidence);
  }

  protected judge(request: VerifyAction): Promise<VerifyAnswer | undefined> {
    return this.task.run("verify", request);
  }

  async #check(evidence: string | null): Promise<void> {
    const { checklist } = this.request;
    if (checklist === null) return;
    const report = await this.judge({ ...this.request, checklist, evidence });
    if (report || !this.task.busy) this.report = report ?? null;
  }
}
