import { SvelteMap } from "svelte/reactivity";
import * as backend from "./backend";
import type { Name, Report, Request } from "./backend";
import type { Problem, Progress, SnapshotAnswer, SnapshotQuestion } from "./generated";
import { asksFor } from "./remedies";

export const running = new SvelteMap<number, Task>();
let lastJob = 0;

/** One action at a time, with its progress and its failure. A new one cancels the one before. */
export class Task {
  job = $state<number | null>(null);
  progress = $state.raw<Progress | null>(null);
  problem = $state.raw<Problem | null>(null);
  /** Set while the job waits for a passphrase, or for leave to download. */
  question = $state.raw<{ prompt: string; isNew: boolean } | SnapshotQuestion | null>(null);
  /** Why the last passphrase was not taken. */
  refusal = $state<string | null>(null);
  #latest = 0;
  #wasAsked = false;
  #abandon: (() => void) | null = null;

  get busy(): boolean {
    return this.job !== null;
  }

  /**
   * Gives `undefined` if the action failed, was cancelled or was overtaken. An overtaken one gives it at once, so that
   * its caller cannot put that over the later result.
   */
  async run<N extends Name>(action: N, request: Request<N>): Promise<Report<N> | undefined> {
    this.reset();
    return this.#attempt(action, request);
  }

  async #attempt<N extends Name>(action: N, request: Request<N>): Promise<Report<N> | undefined> {
    const job = (this.job = this.#latest = ++lastJob);
    running.set(job, this);
    const overtaken = new Promise<undefined>((resolve) => (this.#abandon = resolve.bind(null, undefined)));
    try {
      const report = await Promise.race([backend.run(job, action, request), overtaken]);
      return job === this.#latest ? report : undefined;
    } catch (error) {
      const problem = backend.asProblem(error);
      if (job !== this.#latest || asksFor(problem, "nothing")) return undefined;
      if (this.#wasAsked && asksFor(problem, "retype-passphrase", "retype-or-restore")) {
        [this.refusal, this.#wasAsked] = [problem.message, false];
        return await this.#attempt(action, request);
      }
      this.problem = problem;
      return undefined;
    } finally {
      running.delete(job);
      if (job === this.#latest) this.job = this.progress = this.question = null;
    }
  }

  answer(passphrase: string): void {
    backend.answer(this.#latest, { passphrase });
    [this.question, this.refusal, this.#wasAsked] = [null, null, true];
  }

  choose(snapshot: SnapshotAnswer): void {
    backend.answer(this.#latest, { snapshot });
    this.question = null;
  }

  /** The result still arrives if the work was past stopping. */
  cancel(): void {
    backend.cancel(this.#latest);
    this.question = null;
  }

  reset(): void {
    if (this.#latest > 0 && this.busy) this.cancel();
    this.#abandon?.();
    this.job = this.progress = this.problem = this.refusal = null;
    [this.#latest, this.#wasAsked] = [0, false];
  }
}
