// The UI is in English, so its dates and numbers are too. Times are local.

import type { Payload, Providers, Saved } from "./generated";

const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });
const NUMBER = new Intl.NumberFormat("en");
const SPANS = [
  ["day", 86400],
  ["hour", 3600],
  ["minute", 60],
] as const;

export function day(time: string): string {
  return DAY.format(new Date(time));
}

export function moment(time: string): string {
  return MOMENT.format(new Date(time));
}

export function number(value: number): string {
  return NUMBER.format(value);
}

export function count(value: number, one: string, many = `${one}s`): string {
  return `${number(value)} ${value === 1 ? one : many}`;
}

/** The first few of a list. */
export function some(items: string[], shown = 3): string {
  return items.slice(0, shown).join(", ") + (items.length > shown ? ` and ${number(items.length - shown)} more` : "");
}

export function span(seconds: number): string {
  const [unit, size] = SPANS.find(([, size]) => seconds >= 2 * size) ?? ["second", 1];
  return count(Math.round(seconds / size), unit);
}

export function bytes(value: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(value, 1)) / 10));
  if (power === 0) return count(value, "byte");
  return `${(value / 1024 ** power).toFixed(1)} ${"KMGT".charAt(power - 1)}iB`;
}

export function asns(list: number[]): string {
  return list.map((asn) => `AS${asn}`).join(", ");
}

export function route(payload: Payload): string {
  return `${payload.prefix} up to /${payload.max_length} from AS${payload.asn}`;
}

export function aspa({ customer, providers }: Providers): string {
  return `AS${customer} has the providers ${asns(providers)}`;
}

export function describeSaved({ out, zip, copies }: Saved): string {
  const beside = `, beside ${count(copies.length, "renamed copy", "renamed copies")} to send with it`;
  return `Saved as ${out ?? zip ?? ""}${copies.length > 0 ? beside : ""}`;
}

/** Spells out the characters with which a name could hide or reorder its own text. A document keeps its tabs. */
export function visible(text: string, isDocument = false): string {
  const spelled = (c: string): string => (isDocument && c === "\t" ? c : `\\u{${c.charCodeAt(0).toString(16)}}`);
  return text.replace(/(?!\n)[\p{Cc}\p{Bidi_Control}\u200b\ufeff]/gu, spelled);
}

export function fileName(path: string): string {
  const separator = path.startsWith("/") ? "/" : /[\\/]/;
  return visible(path.split(separator).findLast(Boolean) ?? path);
}

export function sentenceCase(key: string): string {
  const words = key.replace(/[-_]/g, " ");
  const spelled = words.replace(/\b(aspa|asn|ca|ccr|crl|roa|rrdp|tal|uri|id)(?=s?\b)/g, (word) => word.toUpperCase());
  return spelled.charAt(0).toUpperCase() + spelled.slice(1);
}

/** An empty field means that nothing was given. */
export function given(text: string): string | null {
  return text.trim() === "" ? null : text;
}

export function union(first: string[], second: string[]): string[] {
  return [...new Set([...first, ...second])];
}
