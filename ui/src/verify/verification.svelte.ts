import { pickTarget } from "../lib/backend";
import { fileName, given, union } from "../lib/format";
import type { Content, QuestionText, Verified, VerifyAction, VerifyAnswer } from "../lib/generated";
import { departures, USUAL_SOURCE } from "../lib/requests";
import { Task } from "../lib/task.svelte";

/** A verification that may still lack its checklist. */
type Draft = Omit<VerifyAction, "checklist"> & { checklist: Content | null };
/** The question as it stands in its fields. */
type Typed = Record<"require" | "origin" | "party", string>;

const BLANK: Draft = {
  checklist: null,
  files: [],
  nameless: false,
  data: [],
  text: null,
  checked_as: {},
  renamed: false,
  beside: false,
  require: null,
  origin: null,
  party: null,
  challenge: null,
  practice: false,
  source: USUAL_SOURCE,
  quick: false,
  full: false,
  fresh: false,
  evidence: null,
  report: null,
  force: false,
};

/** Whether pasted text is a checklist and no answer to a field. */
export function isChecklistText(text: string): boolean {
  return /-----BEGIN |[A-Za-z0-9+/]{60}/.test(text) && text.length > 400;
}

/** What is being verified. Every change checks again, and no verdict outlives the request that it answers. */
export class Verification {
  readonly task = new Task();
  request = $state.raw(BLANK);
  typed = $state<Typed>({ require: "", origin: "", party: "" });
  report = $state.raw<(VerifyAnswer & Partial<Verified>) | null>(null);
  /** Further checklists that came in the same drop, and sign other files. */
  others = $state.raw<string[]>([]);
  isUnsaved = $state(false);
  /** Those among the files that answer together with the checklist. */
  #fellows: string[] = [];
  /** The files that came by themselves, after the checklist. */
  #late: string[] = [];
  readonly #usual: () => Partial<Typed>;

  /** `usual` gives the reviewer's own name and AS, with which each case starts. */
  constructor(usual: () => Partial<Typed> = () => ({})) {
    this.#usual = usual;
  }

  /** `null` unless the checklist is a file. */
  get path(): string | null {
    return typeof this.request.checklist === "string" ? this.request.checklist : null;
  }

  /** What to call the checklist. */
  get name(): string {
    if (this.request.checklist === null) return "";
    return this.path === null ? "Pasted checklist" : fileName(this.path);
  }

  /** Whether the fields say something that the report does not answer. */
  get isUnasked(): boolean {
    return Object.entries(this.#question).some(([key, value]) => this.request[key as keyof Typed] !== value);
  }

  /** All that makes this another question than the usual one. */
  get unusual(): string[] {
    const { source, nameless, quick, challenge, practice, renamed } = this.request;
    const all = [
      nameless && "Names ignored",
      renamed && "Renamed files taken",
      quick && "Quick check",
      challenge && "Must sign a challenge",
      practice && "Practice anchor counts",
    ];
    return [...departures(source), ...all.filter((label) => typeof label === "string")];
  }

  get #question(): Record<keyof Typed, string | null> {
    const { require, origin, party } = this.typed;
    return { require: given(require), origin: given(origin), party: given(party) };
  }

  /** Ends the case, and with it all that changed its question. */
  clear(): void {
    this.task.reset();
    this.isUnsaved = false;
    [this.request, this.report, this.others, this.#fellows, this.#late] = [BLANK, null, [], [], []];
    this.typed = { require: "", origin: "", party: "", ...this.#usual() };
  }

  /** Files add to the case at hand, and so does a checklist of its files for other resources. Any other starts over. */
  async add(paths: string[]): Promise<void> {
    if (paths.length === 0) return;
    const [{ checklist: current }, last] = [this.request, this.report];
    this.report = null;
    const sorted = await this.task.run("sort_dropped", paths);
    if (!sorted) return;
    let { checklists, files } = sorted;
    const [bundle = ""] = paths;
    if (current && paths.length === 1 && /\.(zip|eml|msg)$/i.test(bundle)) {
      // Alone, any zip or mail is taken for a bundle. One that holds no checklist is a file for the checklist at hand.
      const isBundle = await this.task.run("holds_checklist", bundle);
      if (isBundle === undefined) return;
      if (!isBundle) [checklists, files] = [[], paths];
    }
    const known = this.path === null ? [] : [this.path, ...this.#fellows];
    const news = checklists.filter((path) => !known.includes(path));
    const isOneMore = news.length === checklists.length && news.length > 0 && known.length > 0;
    const joins = isOneMore && (await this.task.run("adds_up", [...known, ...news]));
    const together = !joins && news.length > 0 && checklists.length > 1 && (await this.task.run("adds_up", checklists));
    if (joins === undefined || together === undefined) return;
    if (joins) {
      this.#fellows.push(...news);
    } else if (news.length > 0) {
      if (current) this.startNext(last);
      const [checklist = null, ...rest] = checklists;
      [this.#fellows, this.others] = together ? [rest, []] : [[], rest];
      this.request = { ...this.request, checklist };
    } else if (current) {
      this.#late.push(...files);
    }
    await this.change({ files: union(this.request.files, [...this.#fellows, ...files]) });
  }

  /** What did not fit the last case was meant for the next: a file that was opened first, or prefixes typed ahead. */
  protected startNext(last: VerifyAnswer | null): void {
    const strays = last?.files.filter(({ status }) => status === "not-listed" || status === "changed") ?? [];
    const isStray = (path: string): boolean => this.#late.includes(path) && strays.some((row) => row.location === path);
    const isAhead = this.isUnasked || last?.checks.covers?.state === "no";
    const [files, typed] = [this.request.files.filter(isStray), this.typed];
    this.clear();
    this.request = { ...this.request, files };
    if (isAhead) this.typed = typed;
  }

  /** Like a checklist in a file, it takes over the files that wait for one, and otherwise starts over. */
  async paste(text: string): Promise<void> {
    if (this.request.checklist) this.startNext(this.report);
    await this.change({ checklist: { text } });
  }

  async switchTo(checklist: string): Promise<void> {
    this.others = [...this.others.filter((other) => other !== checklist), ...(this.path ? [this.path] : [])];
    this.report = null;
    await this.change({ checklist, practice: false, renamed: false });
  }

  /** Asks what an evidence zip records. */
  async ask(question?: QuestionText | null): Promise<void> {
    const { require, origin, party } = this.typed;
    this.typed = {
      require: question?.require ?? require,
      origin: question?.origin ?? origin,
      party: question?.party ?? party,
    };
    await this.change({ challenge: question?.challenge ?? null });
  }

  async change(part: Partial<Draft>): Promise<void> {
    this.request = { ...this.request, ...part };
    await this.#check({});
  }

  /** With new data, however new the cache is. */
  async again(): Promise<void> {
    await this.#check({ fresh: !this.request.source.offline });
  }

  async saveEvidence(): Promise<void> {
    const evidence = await this.#target("Save evidence", "evidence.zip");
    if (evidence) await this.#check({ evidence });
  }

  /** Gives where it was saved. */
  async saveReport(): Promise<string | null> {
    const report = await this.#target("Save the report", "report.pdf");
    return report && (await this.#check({ report })) ? report : null;
  }

  /** A file manager can open another case behind the dialog, which must not be saved under this one's name. */
  async #target(title: string, ending: string): Promise<string | null> {
    const asked = JSON.stringify(this.request);
    const path = await pickTarget(title, `${this.name.replace(/\.\w+$/, "")}-${ending}`);
    this.isUnsaved = path !== null && asked !== JSON.stringify(this.request);
    return this.isUnsaved ? null : path;
  }

  protected judge(request: VerifyAction): Promise<VerifyAnswer | undefined> {
    return this.task.run("verify", request);
  }

  /** `once` is for this check alone. Says whether there is a report. */
  async #check(once: Partial<Draft>): Promise<boolean> {
    const { checklist, files, beside } = this.request;
    // What was found beside the checklist stays in the case when more files join it.
    const hasLooked = beside || (checklist !== null && files.every((path) => this.#fellows.includes(path)));
    this.request = { ...this.request, ...this.#question, beside: hasLooked };
    if (checklist === null) return false;
    const report = await this.judge({ ...this.request, ...once, checklist });
    if (report || !this.task.busy) this.report = report ?? null;
    return report !== undefined;
  }
}
