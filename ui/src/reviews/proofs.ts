import type { ProofKind } from "../lib/generated";

export const PROOFS: Record<ProofKind, string> = {
  checklist: "A signed checklist",
  registration: "The registry's record",
  roa: "ROAs",
  other: "Unsigned papers",
};
