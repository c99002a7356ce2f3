import { SvelteSet } from "svelte/reactivity";
import type { EditText, NamedRoa, Payload, RoaInput, RouteOutcome, Suggestion } from "../lib/generated";
import { Task } from "../lib/task.svelte";

const NO_EDIT: EditText = { add: [], keep_others: false, remove: [], set_aspas: [], remove_aspas: [] };

const all: Staging[] = [];

/** Edits that are not published yet, and what the service says they would do, one after another. */
export class Staging {
  readonly task = new Task();
  edits = $state.raw<EditText[]>([]);
  preview = $state.raw<RouteOutcome | null>(null);
  /** Set when publishing has stopped, because the edits would no longer do what was shown. */
  hasShifted = $state(false);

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

  /** They take nothing away that they do not name, so they can be staged in any order. */
  suggest(all: Suggestion[]): Promise<boolean> {
    const asTyped = (roa: NamedRoa): RoaInput => ({ ...roa, max_length: String(roa.max_length) });
    const part = (name: "add" | "remove"): RoaInput[] => all.flatMap((it) => it[name].map(asTyped));
    return this.stage({ add: part("add"), remove: part("remove"), keep_others: true });
  }

  async undo(): Promise<void> {
    if (this.edits.length > 1) await this.#replace(this.edits.slice(0, -1));
    else this.discard();
  }

  /** Previews again, since the dump or the CA may have changed. Says whether the preview is now current. */
  async renew(): Promise<boolean> {
    return this.edits.length > 0 && !this.task.busy && (await this.#replace(this.edits));
  }

  /** Previews again just before publishing. Says whether that is what the user has seen; `undefined` if it failed. */
  async isAsShown(): Promise<boolean | undefined> {
    const shown = effect(this.preview);
    if (!(await this.renew())) return undefined;
    this.hasShifted = effect(this.preview) !== shown;
    return !this.hasShifted;
  }

  discard(): void {
    this.task.reset();
    [this.edits, this.preview, this.hasShifted] = [[], null, false];
  }

  async publish(): Promise<RouteOutcome | undefined> {
    const report = await this.#send(this.edits, false);
    if (report) this.discard();
    return report;
  }

  async #replace(edits: EditText[]): Promise<boolean> {
    const preview = await this.#send(edits, true);
    if (preview) [this.edits, this.preview, this.hasShifted] = [edits, preview, false];
    return preview !== undefined;
  }

  #send(edits: EditText[], dry_run: boolean): Promise<RouteOutcome | undefined> {
    return this.task.run("route_change", { ca: this.ca, edits, dry_run });
  }
}

/** All that the user agrees to. How many peers see a route is not part of that. */
function effect(change: RouteOutcome | null): string {
  const harms = change?.bgp.harms.map(({ prefix, origin, becomes }) => [prefix, origin, becomes]);
  return JSON.stringify([change?.added, change?.removed, change?.aspas_set, change?.aspas_removed, harms]);
}

/** Tells the suggestions that a change carries out whole. A later edit may have undone one that was staged. */
export function carriedOut(change: RouteOutcome | null | undefined): (suggestion: Suggestion) => boolean {
  const key = ({ asn, prefix, max_length }: NamedRoa): string => `${asn} ${prefix} ${max_length}`;
  const keys = (roas: Payload[] = []): Set<string> =>
    new SvelteSet(roas.map((roa) => key({ ...roa, asn: `AS${roa.asn}` })));
  const [added, removed] = [keys(change?.added), keys(change?.removed)];
  return ({ add, remove }) => add.every((roa) => added.has(key(roa))) && remove.every((roa) => removed.has(key(roa)));
}

export function size({ added, removed, aspas_set, aspas_removed }: RouteOutcome): number {
  return added.length + removed.length + aspas_set.length + aspas_removed.length;
}
