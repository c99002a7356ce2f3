import { cas } from "../lib/cas.svelte";
import type { ImportAnswer } from "../lib/generated";
import { Task } from "../lib/task.svelte";

/** Importing what Krill has now, which both Sign and Authority offer. */
class Following {
  readonly task = new Task();
  /** The last import, until it has been seen. */
  answer = $state.raw<ImportAnswer | null>(null);

  async importAgain(name: string): Promise<boolean> {
    this.answer = (await this.task.run("ca_import_again", { name })) ?? null;
    await cas.refresh();
    return this.answer !== null;
  }
}

export const following = new Following();
