import { given } from "../lib/format";
import type { Decision, Review, ReviewList, ReviewOrder, ReviewQuery, ReviewRow, ReviewState } from "../lib/generated";
import type { Tone } from "../lib/look";
import { Task } from "../lib/task.svelte";

export const PAGE = 30;
export const FILTERS = {
  Open: { states: ["waiting", "valid", "invalid", "undetermined"] },
  "Need attention": { attention: true },
  Undecided: { undecided: true, states: ["waiting", "valid", "invalid", "undetermined"] },
  Waiting: { states: ["waiting"] },
  Closed: { states: ["closed"] },
  All: {},
} satisfies Record<string, Partial<ReviewQuery>>;

export const STATES: Record<ReviewState, [string, Tone]> = {
  waiting: ["Waiting", "plain"],
  valid: ["Valid", "good"],
  invalid: ["Invalid", "bad"],
  undetermined: ["Undetermined", "warn"],
  closed: ["Closed", "plain"],
};

/** Only a yes is green. A practice pass never looks like a real one, nor an old pass like a current one. */
export function look({ state, practice, overdue, outcome, decision, attention }: ReviewRow): [string, Tone] {
  if (state === "waiting" && decision) return ["No checklist", "plain"];
  if (state !== "valid") return STATES[state];
  if (outcome === "no") return ["Do not act", "bad"];
  if (overdue) return ["Check overdue", "warn"];
  if (practice) return ["Practice only", "practice"];
  if (outcome === "yes" && (attention !== null || decision?.verdict === "rejected")) return ["Valid", "plain"];
  return outcome === "yes" ? STATES.valid : ["Not known", "warn"];
}

/** With its basis, unless that is a checklist. */
export function decided({ verdict, basis, imported }: Decision): string {
  const words =
    verdict === "rejected" ? "Rejected" : basis.includes("checklist") ? "Accepted" : "Accepted without a checklist";
  return imported ? `${words} (imported)` : words;
}

/** A page of the reviews, which the sidebar and Verify also count by, and the one that is being looked at. */
class Reviews {
  readonly listing = new Task();
  readonly showing = new Task();
  /** `null` until first read. */
  list = $state.raw<ReviewList | null>(null);
  current = $state.raw<Review | null>(null);
  search = $state("");
  filter = $state<keyof typeof FILTERS>("Open");
  since = $state("");
  until = $state("");
  order = $state.raw<{ sort: ReviewOrder; reverse: boolean }>({ sort: "changed", reverse: false });
  offset = $state(0);

  /** For all pages. */
  get query(): ReviewQuery {
    const narrowed = { states: [], attention: false, undecided: false, ...FILTERS[this.filter] };
    const dates = { since: given(this.since), until: given(this.until) };
    return { ...narrowed, ...dates, ...this.order, search: this.search, offset: 0, limit: null };
  }

  async load(): Promise<void> {
    const { offset } = this;
    const list = await this.listing.run("review_list", { ...this.query, offset, limit: PAGE });
    this.list = list ?? this.list;
    if (list && list.reviews.length === 0 && offset > 0) await this.turnTo(0);
  }

  async turnTo(offset: number): Promise<void> {
    this.offset = offset;
    await this.load();
  }

  async show(name: string): Promise<void> {
    const review = await this.showing.run("review_show", name);
    if (review || this.showing.problem) this.current = review ?? null;
  }

  /** Takes a review as an action has left it, or `null` for the list. */
  async put(review: Review | null): Promise<void> {
    this.showing.reset();
    this.current = review;
    await this.load();
  }

  /** The command line and the checks in the background change reviews too. */
  async refresh(): Promise<void> {
    await Promise.all([this.load(), this.current && !this.showing.busy && this.show(this.current.name)]);
  }
}

export const reviews = new Reviews();

/** The note that is being written. Files that came with no checklist can start one. */
export const note = $state<{ draft: { text: string; files: string[] } | null }>({ draft: null });
