import { SvelteSet } from "svelte/reactivity";
import type {
  EditText,
  NamedRoa,
  Payload,
  Problem,
  RoaInput,
  RouteField,
  RouteOutcome,
  Suggestion,
} from "../lib/generated";
import { Task } from "../lib/task.svelte";

export type Flaw = [RouteField, Problem];

const NO_EDIT: EditText = {
  add: [],
  keep_others: false,
  remove: [],
  set_aspas: [],
  remove_aspas: [],
  note: null,
  until: null,
};

const all: Staging[] = [];
/** The names of the CAs that have staged edits. */
export const unpublished = new SvelteSet<string>();

/** Edits that are not published yet, and what the service says they would do, one after another. */
export class Staging {
  readonly task = new Task();
  /** Each is what the user did at once, and what one Undo takes back. */
  #steps = $state.raw<EditText[][]>([]);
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

  get edits(): EditText[] {
    return this.#steps.flat();
  }

  /** Edits that the service refuses are not staged. */
  stage(...edits: Partial<EditText>[]): Promise<boolean> {
    return this.#replace([...this.#steps, edits.map((edit) => ({ ...NO_EDIT, ...edit }))]);
  }

  /** For a form. Gives what is wrong, with its field, or else stages them. One that is cancelled gives `undefined`. */
  async submit(field: RouteField, ...edits: Partial<EditText>[]): Promise<Flaw | null | undefined> {
    if (this.task.busy) return undefined;
    const checked = await this.task.run("route_fields", { ...NO_EDIT, ...edits[0] });
    if (!checked || checked.flaw) return checked?.flaw ?? undefined;
    // A span must not move between the preview and the change.
    const isSpan = (edit: Partial<EditText>): boolean => checked.until !== null && edit.until === edits[0]?.until;
    if (await this.stage(...edits.map((edit) => (isSpan(edit) ? { ...edit, until: checked.until } : edit))))
      return null;
    const { problem } = this.task;
    this.task.problem = null;
    return problem ? [field, problem] : undefined;
  }

  /** They take nothing away that they do not name, so they can be staged in any order. */
  suggest(all: Suggestion[]): Promise<boolean> {
    const part = (name: "add" | "remove"): RoaInput[] => all.flatMap((it) => it[name].map(asTyped));
    return this.stage({ add: part("add"), remove: part("remove"), keep_others: true });
  }

  async undo(): Promise<void> {
    if (this.#steps.length > 1) await this.#replace(this.#steps.slice(0, -1));
    else this.discard();
  }

  /** Previews again, since the dump or the CA may have changed. Says whether the preview is now current. */
  async renew(): Promise<boolean> {
    return this.#steps.length > 0 && !this.task.busy && (await this.#replace(this.#steps));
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
    [this.#steps, this.preview, this.hasShifted] = [[], null, false];
    unpublished.delete(this.ca);
  }

  async publish(): Promise<RouteOutcome | undefined> {
    const report = await this.#send(this.edits, false);
    if (report) this.discard();
    return report;
  }

  async #replace(steps: EditText[][]): Promise<boolean> {
    const preview = await this.#send(steps.flat(), true);
    if (!preview) return false;
    [this.#steps, this.preview, this.hasShifted] = [steps, preview, false];
    unpublished.add(this.ca);
    return true;
  }

  #send(edits: EditText[], dry_run: boolean): Promise<RouteOutcome | undefined> {
    const previewed = dry_run ? null : (this.preview?.fingerprint ?? null);
    return this.task.run("route_change", { ca: this.ca, edits, previewed, dry_run });
  }
}

export function flawAt(flaw: Flaw | null | undefined, field: RouteField): Problem | undefined {
  return flaw?.[0] === field ? flaw[1] : undefined;
}

export function asTyped({ asn, prefix, max_length }: NamedRoa | Payload): RoaInput {
  return { asn: typeof asn === "number" ? `AS${asn}` : asn, prefix, max_length: String(max_length) };
}

/** All that the user agrees to. How many peers see a route is not part of that. */
function effect(change: RouteOutcome | null): string {
  const harms = change?.bgp.harms.map(({ prefix, origin, becomes }) => [prefix, origin, becomes]);
  return JSON.stringify([change?.fingerprint, harms]);
}

/** Tells the suggestions that a change carries out whole. A later edit may have undone one that was staged. */
export function carriedOut(change: RouteOutcome | null | undefined): (suggestion: Suggestion) => boolean {
  const key = ({ asn, prefix, max_length }: NamedRoa): string => `${asn} ${prefix} ${max_length}`;
  const keys = (roas: Payload[] = []): Set<string> =>
    new SvelteSet(roas.map((roa) => key({ ...roa, asn: `AS${roa.asn}` })));
  const [added, removed] = [keys(change?.added), keys(change?.removed)];
  return ({ add, remove }) => add.every((roa) => added.has(key(roa))) && remove.every((roa) => removed.has(key(roa)));
}

export function size({ added, removed, aspas_set, aspas_removed, terms }: RouteOutcome): number {
  return (
    added.length + removed.length + aspas_set.length + aspas_removed.length + terms.filter(({ was }) => was).length
  );
}
