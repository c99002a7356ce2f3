import { cas } from "./cas.svelte";
import type { Problem } from "./generated";

/** How the last action on a CA went. */
export class Outcome {
  done = $state<string | null>(null);
  problems = $state.raw<Problem[]>([]);
  warnings = $state.raw<Problem[]>([]);

  /** `done` is said only if there is no problem. */
  async show(
    done: string | null,
    { problems = [], warnings = [] }: { problems?: Problem[]; warnings?: Problem[] },
  ): Promise<void> {
    await cas.refresh();
    [this.done, this.problems, this.warnings] = [problems.length > 0 ? null : done, problems, warnings];
  }
}

/** A sync's problems are also in the status that follows it. */
export function distinct(problems: Problem[], known: Problem[] = []): Problem[] {
  const all = [...known, ...problems];
  const isFirst = (problem: Problem, index: number): boolean =>
    all.findIndex((other) => other.code === problem.code && other.message === problem.message) === known.length + index;
  return problems.filter(isFirst);
}
