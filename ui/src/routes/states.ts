import type { NamedRoa, OriginRoute, OriginState, RoaState, RouteState } from "../lib/generated";
import type { Tone } from "../lib/look";

export const ORIGIN_STATES: Record<OriginState, [string, Tone]> = {
  valid: ["Valid", "good"],
  "invalid-origin": ["Invalid: origin", "bad"],
  "invalid-length": ["Invalid: length", "bad"],
  "not-found": ["No ROA", "warn"],
  undetermined: ["Undetermined", "plain"],
};

export function roaWords({ prefix, max_length, asn }: NamedRoa): string {
  return `${prefix} up to /${max_length} from ${asn}`;
}

/** Why a route has its state. */
export function grounds({ state, roas }: OriginRoute): string {
  if (state === "not-found") return "No ROA covers it.";
  if (state === "undetermined") return "It is not known which ROAs validators get for it.";
  return `${state === "valid" ? "Allowed by" : "ROAs allow only"} ${roas.map(roaWords).join("; ")}.`;
}

export const ROA_STATES: Record<RoaState, [string, Tone]> = {
  used: ["Used", "good"],
  "too-broad": ["Too broad", "warn"],
  unused: ["Unused", "plain"],
  redundant: ["Redundant", "plain"],
};

export const ROUTE_STATES: Record<RouteState, [string, Tone]> = {
  published: ["Published", "plain"],
  pending: ["Queued", "warn"],
  waiting: ["Not held", "bad"],
};
