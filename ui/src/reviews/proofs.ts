import type { Proof, ProofKind } from "../lib/generated";

export const PROOFS: Record<ProofKind, string> = {
  checklist: "A signed checklist",
  registration: "The registry's record",
  roa: "ROAs",
  other: "Unsigned papers",
};

/** Each kind once, in words. */
export function kindsOf(proofs: Proof[]): string {
  return [...new Set(proofs.map(({ kind }) => PROOFS[kind]))].join("; ");
}
