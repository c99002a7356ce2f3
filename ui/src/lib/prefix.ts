// Prefixes as numbers, for sorting and searching a table. Whether one is well formed is for the service to say.

/** The first and the last address. All of IPv6 lies after IPv4. */
export type Span = [bigint, bigint];

const V6 = 1n << 128n;

function groups(address: string): [parts: string[], bits: number] | null {
  if (/^\d{1,3}(\.\d{1,3}){3}$/.test(address)) return [address.split("."), 8];
  const [head, tail, more] = address.split("::").map((half) => (half ? half.split(":") : []));
  const zeros = 8 - (head?.length ?? 0) - (tail?.length ?? 0);
  if (!head || more || (tail ? zeros < 1 : zeros !== 0)) return null;
  const all = [...head, ...Array<string>(zeros).fill("0"), ...(tail ?? [])];
  return all.every((part) => /^[\da-f]{1,4}$/i.test(part)) ? [all.map((part) => `0x${part}`), 16] : null;
}

/** Of a prefix or of one address. `null` for any other text. */
export function spanOf(text: string): Span | null {
  const [, address = "", length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const [parts, bits] = groups(address) ?? [[], 0];
  const host = BigInt(length ? parts.length * bits - Number(length) : 0);
  if (bits === 0 || host < 0n) return null;
  const first = (parts.reduce((all, part) => (all << BigInt(bits)) + BigInt(part), 0n) >> host) << host;
  return bits === 8 ? [first, first + (1n << host) - 1n] : [V6 + first, V6 + first + (1n << host) - 1n];
}

export function overlap(one: Span, other: Span): boolean {
  return one[0] <= other[1] && other[0] <= one[1];
}

/** By address, and a covering prefix before those within it. */
export function compare([first, last]: Span, [start, end]: Span): number {
  return first === start ? Number(end > last) - Number(end < last) : first < start ? -1 : 1;
}
