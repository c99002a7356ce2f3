import type { EditText, RouteOutcome } from "../lib/generated";
import { Task } from "../lib/task.svelte";

const NO_EDIT: EditText = { add: [], keep_others: false, remove: [], set_aspas: [], remove_aspas: [] };

const all: Staging[] = [];

/** Edits that are not published yet, and what the service says they would do, one after another. */
export class Staging {
  readonly task = new Task();
  edits = $state.raw<EditText[]>([]);
  preview = $state.raw<RouteOutcome | null>(null);

  private constructor(private readonly ca: string) {}

  /** Each CA keeps its own, so that looking at another loses nothing. */
  static of(ca: string): Staging {
    const staging = all.find((one) => one.ca === ca) ?? new Staging(ca);
    if (!all.includes(staging)) all.push(staging);
    return staging;
  }

  /** An edit that the service refuses is not staged. */
  stage(edit: Partial<EditText>): Promise<boolean> {
    return this.#replace([...this.edits, { ...NO_EDIT, ...edit }]);
  }

  async undo(): Promise<void> {
    if (this.edits.length > 1) await this.#replace(this.edits.slice(0, -1));
    else this.discard();
  }

  /** Previews again, since the dump or the CA may have changed. Says whether the preview is now current. */
  async renew(): Promise<boolean> {
    return this.edits.length > 0 && !this.task.busy && (await this.#replace(this.edits));
  }

  discard(): void {
    this.task.reset();
    [this.edits, this.preview] = [[], null];
  }

  async publish(): Promise<RouteOutcome | undefined> {
    const report = await this.#send(this.edits, false);
    if (report) this.discard();
    return report;
  }

  async #replace(edits: EditText[]): Promise<boolean> {
    const preview = await this.#send(edits, true);
    if (preview) [this.edits, this.preview] = [edits, preview];
    return preview !== undefined;
  }

  #send(edits: EditText[], dry_run: boolean): Promise<RouteOutcome | undefined> {
    return this.task.run("route_change", { ca: this.ca, edits, dry_run });
  }
}

export function size({ added, removed, aspas_set, aspas_removed }: RouteOutcome): number {
  return added.length + removed.length + aspas_set.length + aspas_removed.length;
}
