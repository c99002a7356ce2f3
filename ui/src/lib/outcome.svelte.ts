import { cas } from "./cas.svelte";
import type { CaStatus, Problem } from "./generated";
import { onShow, type Screen } from "./navigation.svelte";
import { isLike } from "./remedies";

interface Trouble {
  problems?: Problem[];
  warnings?: Problem[];
}

/** How the last action on a CA went, until the user comes back to the screen. */
export class Outcome {
  done = $state<string | null>(null);
  #last = $state.raw<(Trouble & { about: CaStatus[] | null }) | null>(null);

  constructor(screen: Screen) {
    onShow(screen, () => (this.done = null));
  }

  /** A later sync may have mended it, so it lasts only as long as the status that it came with. */
  get #trouble(): Trouble {
    return this.#last?.about === cas.list ? this.#last : {};
  }

  get problems(): Problem[] {
    return this.#trouble.problems ?? [];
  }

  get warnings(): Problem[] {
    return this.#trouble.warnings ?? [];
  }

  /** `done` is said only if there is no problem. */
  async show(done: string | null, { problems = [], warnings }: Trouble = {}): Promise<void> {
    await cas.refresh();
    this.done = problems.length > 0 ? null : done;
    this.#last = { problems, warnings, about: cas.list };
  }
}

/** A sync's problems are also in the status that follows it. */
export function distinct(problems: Problem[], known: Problem[] = []): Problem[] {
  const all = [...known, ...problems];
  const isFirst = (problem: Problem, index: number): boolean =>
    all.findIndex((other) => isLike(other, problem) && other.message === problem.message) === known.length + index;
  return problems.filter(isFirst);
}
