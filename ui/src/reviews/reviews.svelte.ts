import type { Review, ReviewList, ReviewQuery, ReviewRow, ReviewState } from "../lib/generated";
import type { Tone } from "../lib/look";
import { Task } from "../lib/task.svelte";

export const PAGE = 30;
export const FILTERS = {
  Open: { states: ["waiting", "valid", "invalid", "undetermined"] },
  "Need attention": { attention: true },
  Waiting: { states: ["waiting"] },
  Closed: { states: ["closed"] },
  All: {},
} satisfies Record<string, Partial<ReviewQuery>>;

const STATES: Record<ReviewState, [string, Tone]> = {
  waiting: ["Waiting", "plain"],
  valid: ["Valid", "good"],
  invalid: ["Invalid", "bad"],
  undetermined: ["Undetermined", "warn"],
  closed: ["Closed", "plain"],
};

/** A practice pass never looks like a real one, nor an old pass like a current one. */
export function look({ state, practice, overdue }: Pick<ReviewRow, "state" | "practice" | "overdue">): [string, Tone] {
  if (overdue) return ["Check overdue", "warn"];
  return state === "valid" && practice ? ["Practice only", "practice"] : STATES[state];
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
  offset = $state(0);

  async load(): Promise<void> {
    const { search, offset } = this;
    const query: ReviewQuery = { states: [], attention: false, ...FILTERS[this.filter], search, offset, limit: PAGE };
    const list = await this.listing.run("review_list", query);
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
