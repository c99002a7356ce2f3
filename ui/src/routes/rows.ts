// The rows of the table of ROAs: what is stored, with the staged edits and what BGP makes of each.

import { route } from "../lib/format";
import type { BgpPicture, ListedRoa, NamedRoa, Payload, RouteOutcome, Terms } from "../lib/generated";
import type { Tone } from "../lib/look";
import { compare, overlap, spanOf, type Span } from "../lib/prefix";
import { ROA_STATES, roaWords, ROUTE_STATES } from "./states";

export interface Row extends Payload, Terms {
  /** It names the ROA in words, and so is unique. */
  key: string;
  span: Span;
  state: [string, Tone];
  isLeaving: boolean;
  /** The announcements that it makes invalid. */
  blocks: string[];
}

export type Column = "Prefix" | "Origin" | "Max" | "State" | "Note";

const TONES: Tone[] = ["bad", "warn", "plain", "practice", "good"];
const ORDERS: Record<Column, (a: Row, b: Row) => number> = {
  Prefix: () => 0,
  Origin: (a, b) => a.asn - b.asn,
  Max: (a, b) => a.max_length - b.max_length,
  State: (a, b) => rank(a) - rank(b) || Number(a.state[0] > b.state[0]) - Number(a.state[0] < b.state[0]),
  Note: (a, b) => Number(!a.note) - Number(!b.note) || (a.note && b.note ? a.note.localeCompare(b.note) : 0),
};

function rank({ blocks, state }: Row): number {
  return blocks.length > 0 ? -1 : TONES.indexOf(state[1]);
}

/** By prefix. */
export function rowsOf(roas: ListedRoa[], preview: RouteOutcome | null, bgp: BgpPicture | undefined): Row[] {
  const leaving = new Set(preview?.removed.map(route));
  const amended = new Map(preview?.terms.map((change) => [route(change), change]));
  const used = new Map(bgp?.roas.map((roa) => [roaWords(roa), ROA_STATES[roa.state]]));
  const blocked = new Map<string, string[]>();
  for (const { prefix, origin, state, roas } of bgp?.announcements ?? []) {
    const grounds: NamedRoa[] = state.startsWith("invalid") ? roas : [];
    for (const key of grounds.map(roaWords))
      blocked.set(key, [...(blocked.get(key) ?? []), `${prefix} from ${origin}`]);
  }

  function stateOf({ state }: ListedRoa, key: string): Row["state"] {
    if (leaving.has(key)) return ["To be removed", "bad"];
    if (amended.has(key)) return ["To be changed", "warn"];
    const [words, tone] = (state === "published" ? used.get(key) : undefined) ?? ROUTE_STATES[state];
    return [words, tone !== "good" ? tone : bgp?.practice ? "practice" : bgp?.in_effect ? tone : "plain"];
  }

  function row(roa: Payload & Partial<Terms>, state: (key: string) => Row["state"]): Row {
    const [key, { asn, prefix, max_length }] = [route(roa), roa];
    const { note = null, until = null } = amended.get(key) ?? roa;
    const more = {
      span: spanOf(prefix) ?? [0n, 0n],
      state: state(key),
      blocks: blocked.get(key) ?? [],
    } satisfies Partial<Row>;
    return { key, asn, prefix, max_length, note, until, isLeaving: leaving.has(key), ...more };
  }

  const stored = roas.map((roa) => row(roa, (key) => stateOf(roa, key)));
  const known = new Set(stored.map(({ key }) => key));
  const staged = (preview?.added ?? []).map((roa) => row(roa, () => ["To be added", "warn"]));
  return [...stored, ...staged.filter(({ key }) => !known.has(key))].sort((a, b) => compare(a.span, b.span));
}

export function sorted(rows: Row[], column: Column, isReversed: boolean): Row[] {
  const all = rows.toSorted(ORDERS[column]);
  return isReversed ? all.reverse() : all;
}

/** Each word must fit. An address or a prefix finds the ROAs that cover it, and those within it. */
export function matching(rows: Row[], search: string): Row[] {
  const tests = search
    .toLowerCase()
    .split(/\s+/)
    .filter(Boolean)
    .map((word): ((row: Row) => boolean) => {
      const span = spanOf(word);
      if (span) return (row) => overlap(row.span, span);
      return ({ prefix, asn, state, note, blocks }) =>
        `${prefix} as${asn} ${state[0]} ${note ?? ""} ${blocks[0] ? "invalid" : ""}`.toLowerCase().includes(word);
    });
  return rows.filter((row) => tests.every((test) => test(row)));
}
