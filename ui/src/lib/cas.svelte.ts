import type { CaEntry, Problem } from "./generated";
import { Task } from "./task.svelte";

/** The CAs, which several screens show, and the one that they are about. */
class Cas {
  readonly task = new Task();
  /** `null` until first read. */
  list = $state.raw<CaEntry[] | null>(null);
  chosen = $state<string | null>(null);
  /** Why the last sync in the background could not run. */
  failure = $state.raw<Problem | null>(null);

  get all(): CaEntry[] {
    return this.list ?? [];
  }

  /** The chosen one if it is among these, or else a real one. */
  among(cas: CaEntry[]): CaEntry | undefined {
    return (
      cas.find((ca) => ca.name === this.chosen) ?? cas.find((ca) => ca.kind !== "practice" && !ca.retired) ?? cas[0]
    );
  }

  async refresh(chosen?: string): Promise<void> {
    this.chosen = chosen ?? this.chosen;
    this.list = (await this.task.run("ca_list", null))?.cas ?? this.list;
  }
}

export const cas = new Cas();
