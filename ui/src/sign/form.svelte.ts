import { given } from "../lib/format";
import type {
  CaStatus,
  Letterhead,
  LetterRequest,
  LetterText,
  Renaming,
  ReviewRequest,
  SignOrder,
  SignPlan,
} from "../lib/generated";
import { Task } from "../lib/task.svelte";

/** What is typed on Sign. Its two forms share the resources, the challenge and the expiry. */
export class SignForm {
  readonly recalling = new Task();
  resources = $state("");
  challenge = $state("");
  expires = $state("");

  readonly choosing = new Task();
  files = $state.raw<string[]>([]);
  /** Counts the times that files were dropped. */
  drops = $state(0);
  /** Those that were typed, by each file's path. */
  names = $state<Record<string, string>>({});
  nameless = $state(false);
  sums = $state<string | null>(null);
  label = $state("");
  /** What the form put in by itself, and so may replace. */
  #proposed = { resources: "", expires: "", nameless: false };
  #remembered = $state("");
  /** `null` if the files name no prefix at all. */
  #named = $state<string | null>(null);

  letterhead = $state<Letterhead>({ holder: "", address: "", signer: "", title: "", contact: "" });
  logo = $state<string | null>(null);
  keepsLogo = $state(false);
  authorise = $state("");
  origin = $state("");
  upTo = $state("");
  reference = $state("");
  unsigned = $state(false);
  /** The letter whose place this one takes. */
  renews = $state<string | null>(null);

  /** Takes the holder's details from the last letter, unless some have been typed. */
  async recall(): Promise<void> {
    const last = await this.recalling.run("last_letter", null);
    if (!last || Object.values(this.letterhead).some(Boolean)) return;
    [this.letterhead, this.keepsLogo] = [last.letterhead, last.has_logo];
  }

  get isAsProposed(): boolean {
    return this.resources === "" || this.resources === this.#proposed.resources;
  }

  /** The resources and the expiry, to follow "Signs with the CA". */
  get terms(): string {
    const resources = this.resources.length > 70 ? `${this.resources.slice(0, 70)}…` : this.resources;
    const when = /^\s*\d+\s*[a-z]+\s*$/.test(this.expires) ? "after" : "on";
    return ` for ${resources}${given(this.expires) ? `, ending ${when} ${this.expires}` : ""}`;
  }

  get isLeftOver(): boolean {
    return this.resources !== "" && this.resources === this.#remembered && this.#named === null;
  }

  /** Takes the CA's last choices, wherever nothing else has been chosen. */
  async recallChoices({ name, resources }: CaStatus): Promise<void> {
    const last = await this.choosing.run("sign_choices", { name });
    if (!last) return;
    this.#remembered = last.resources || (resources.length === 1 ? resources.join() : "");
    if (this.expires === this.#proposed.expires) this.expires = this.#proposed.expires = last.expires ?? "";
    if (this.nameless === this.#proposed.nameless) this.nameless = this.#proposed.nameless = last.nameless;
    this.#propose();
  }

  /** Files that name only other prefixes must not get the last signature's. */
  proposeNamed(plan: SignPlan | undefined): void {
    this.#named = plan?.named.length || plan?.uncovered.length ? plan.named.join(", ") : null;
    this.#propose();
  }

  #propose(): void {
    if (this.isAsProposed) this.resources = this.#proposed.resources = this.#named ?? this.#remembered;
  }

  /** What was chosen for the last signature is only a proposal for the next. */
  clear(): void {
    [this.files, this.names, this.challenge, this.sums, this.label, this.#named] = [[], {}, "", null, "", null];
    [this.reference, this.renews] = ["", null];
    this.#proposed = { resources: this.resources, expires: this.expires, nameless: this.nameless };
  }

  /** Every name that was `shown` is given, so that none can come out otherwise. */
  order(ca: string, shown: Renaming[]): SignOrder {
    const { files, sums, nameless, resources } = this;
    // The path of a name that is not Unicode reaches the window altered.
    const known = shown.filter(({ source }) => !source.includes("\ufffd"));
    const names = Object.fromEntries(known.map(({ source, name }) => [source, this.names[source]?.trim() ?? name]));
    const what = { files, names, text: this.challenge || null, sums, nameless, data: [], label: given(this.label) };
    return { ...what, ca, resources, expires: given(this.expires), out: null, zip: null, force: false };
  }

  answer({ challenge, resources, origin, party }: ReviewRequest): void {
    [this.challenge, this.resources, this.origin] = [challenge, resources.join(", "), origin ?? ""];
    [this.authorise, this.renews] = [party ?? this.authorise, null];
    this.#proposed.resources = "";
  }

  /** Takes all of a letter that is to be written again. */
  renew(text: LetterText): void {
    [this.letterhead, this.keepsLogo, this.logo] = [text.letterhead, text.remembered_logo, null];
    [this.authorise, this.origin, this.resources] = [
      text.authorise,
      text.origin,
      text.resources.replaceAll("\n", ", "),
    ];
    [this.upTo, this.reference, this.unsigned, this.renews] = [text.up_to, text.reference, text.unsigned, text.renews];
    this.challenge = this.expires = this.#proposed.resources = "";
  }

  /** For the CA of that name, or unsigned. It has no path to be saved at yet. */
  letterRequest(ca: string | null): LetterRequest {
    const { authorise, origin, resources, challenge, logo } = this;
    const head = { letterhead: $state.snapshot(this.letterhead), remembered_logo: this.keepsLogo };
    const terms = { authorise, origin, resources, challenge, expires: given(this.expires), ca, unsigned: ca === null };
    const more = { up_to: this.upTo, reference: this.reference, renews: this.renews, may_use_others: true };
    return { text: { ...head, ...terms, ...more }, logo, out: "", zip: null, force: false };
  }
}
