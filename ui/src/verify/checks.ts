import type { CheckName, CheckState, Problem } from "../lib/generated";
import type { IconName, Tone } from "../lib/look";
import { asksFor } from "../lib/remedies";

/** In the order in which they are shown: each one's label, and what it asks. */
export const CHECKS: Record<CheckName, [string, string]> = {
  signature: ["Signature", "Is the checklist valid, and are the files as they were signed?"],
  anchor: ["Anchor", "May its trust anchor vouch for these resources?"],
  challenge: ["Challenge", "Does it sign the review's challenge?"],
  current: ["Current", "Is the data new enough to show a revocation?"],
  covers: ["Covers", "Does it cover all that is at issue?"],
  documents: ["Documents", "Is everything signed that came with it?"],
  letter: ["Letter", "Does the letter name those prefixes, your AS and you, and no prefix beyond the checklist?"],
  routes: ["Routes", "Do ROAs let your AS announce the prefixes?"],
};

export const STATES: Record<CheckState, [string, Tone, IconName]> = {
  yes: ["Yes", "good", "good"],
  no: ["No", "bad", "bad"],
  unknown: ["Not known", "warn", "unknown"],
};

export const IN_THE_WAY = "The proxy does not let Holdmark through.";

/** What a proxy did to stop a fetch. It comes first among the warnings. */
export function obstacleIn([first]: Problem[]): Problem | undefined {
  return asksFor(first, "set-proxy", "test-connection") ? first : undefined;
}

/** For a headline. The addresses and causes of a failed fetch stand below it. */
export function brief(reason: string, cause?: Problem): string {
  if (!reason.includes("://")) return reason;
  if (cause && obstacleIn([cause])) return IN_THE_WAY;
  if (asksFor(cause, "choose-relay")) return "The relay could not settle it.";
  return "A repository could not be read, or its data is faulty.";
}

/** A pass under a practice anchor never looks like a real one. */
export function toneOf(state: CheckState, isPractice: boolean): Tone {
  return state === "yes" && isPractice ? "practice" : STATES[state][1];
}
