<!-- @component How a review stands, in the words of its worst finding. Only a yes is green. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import type { Review } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { remedy } from "../lib/remedies";
  import Banner from "../parts/Banner.svelte";
  import { STATES } from "../verify/checks";

  const { review, unusual }: { review: Review; unusual: string[] } = $props();

  const [tone, headline, detail] = $derived.by((): [Tone, string, string] => {
    const { state, outcome, reason, summary, attention, problems, warnings, proofs, roas, practice } = review;
    const [word, tone] = STATES[outcome];
    const next = problems[0] ? remedy(problems[0]) : "";
    if (state === "closed") return ["plain", "Closed", "It is no longer checked. Its files and its history are kept."];
    if (state === "invalid") return ["bad", `No. ${summary}`, next];
    if (outcome === "no") return [tone, `${word}. ${reason}`, "The signature is valid, but do not act on it."];
    if (state === "undetermined") return ["warn", `Not known. ${summary}`, next];
    if (state === "valid" && practice && !review.overdue) return ["practice", "Practice only", summary];
    if (state === "valid")
      return [
        tone,
        `${word}. ${reason}`,
        outcome === "yes" ? (attention ?? "Every check passes.") : "The signature was valid at its last check.",
      ];
    if (warnings[0]) return ["bad", warnings[0].message, remedy(warnings[0])];
    if (proofs.length === 0 && !review.decision)
      return ["plain", "Waiting for an answer", "Send the message below to the holder."];
    const weaker = "This rests on weaker proofs only. Each says below what it shows, and what it does not.";
    return [
      "warn",
      "No signed checklist",
      roas?.state === "no" ? roas.message : proofs.length > 0 ? weaker : "No proof holds.",
    ];
  });
</script>

<Banner {tone} icon={tone === "warn" ? "unknown" : tone === "plain" ? "missing" : tone} {headline} {detail}>
  {#if review.practice && tone !== "practice"}<span class="badge practice">Practice</span>{/if}
  {#each unusual as label (label)}<span class="badge plain">{visible(label)}</span>{/each}
</Banner>
