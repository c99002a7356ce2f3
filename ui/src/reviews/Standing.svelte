<!-- @component How a review stands, in the words of its worst finding. Only a yes is green. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import type { AnswerRow, Review } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { remedy } from "../lib/remedies";
  import Banner from "../parts/Banner.svelte";
  import { brief, STATES } from "../verify/checks";
  import { kindsOf } from "./proofs";

  interface Props {
    review: Review;
    unusual: string[];
    /** Offered when the answer that shows is worse than another that counts. */
    onsetaside: (answer: AnswerRow) => unknown;
  }
  const { review, unusual, onsetaside }: Props = $props();

  const counting = $derived(review.answers.filter(({ counts }) => counts && review.state !== "closed"));
  const worse = $derived(
    counting.some(({ outcome }) => outcome === "yes")
      ? counting.find(({ id, outcome }) => id === review.answer_event && outcome !== "yes")
      : undefined,
  );

  const [tone, headline, detail] = $derived.by((): [Tone, string, string] => {
    const { state, outcome, reason, summary, attention, problems, warnings, proofs, roas, practice, party } = review;
    const [word, tone] = STATES[outcome];
    const other = worse && "Another answer passes every check, but this one still counts.";
    const next = other ?? (problems[0] ? remedy(problems[0]) : "");
    if (state === "closed") return ["plain", "Closed", "It is no longer checked. Its files and its history are kept."];
    if (state === "invalid") return ["bad", `No. ${summary}`, next];
    if (outcome === "no") return [tone, `${word}. ${reason}`, other ?? "The signature is valid, but do not act on it."];
    if (review.decision?.verdict === "rejected")
      return ["bad", "Rejected", `By the checks alone: ${word}. ${brief(reason)}`];
    if (state === "undetermined") return ["warn", `Not known. ${brief(summary)}`, next];
    if (state === "valid" && practice && !review.overdue) return ["practice", "Practice only", summary];
    if (outcome === "yes" && party && !review.checks.letter)
      return [
        "warn",
        `Not known. No letter is signed, so nothing names ${party}.`,
        "A challenge alone can be passed on.",
      ];
    if (outcome === "yes") return [tone, `${word}. ${reason}`, attention ?? "Every check passes."];
    if (state === "valid") return [tone, `${word}. ${reason}`, other ?? "The signature was valid at its last check."];
    if (warnings[0]) return ["bad", warnings[0].message, remedy(warnings[0])];
    if (proofs.length === 0 && !review.decision)
      return ["plain", "Waiting for an answer", "Send the message below to the holder."];
    const weaker = proofs.length > 0 ? `It has only weaker proofs: ${kindsOf(proofs)}.` : "No proof holds.";
    return ["warn", "No signed checklist", roas?.state === "no" ? `${roas.message} ${weaker}` : weaker];
  });
</script>

<Banner {tone} icon={tone === "warn" ? "unknown" : tone === "plain" ? "missing" : tone} {headline} {detail}>
  {#if review.practice && tone !== "practice"}<span class="badge practice">Practice</span>{/if}
  {#if review.checks.current?.relay}<span class="badge plain" title={review.checks.current.relay}>
      Through a relay
    </span>{/if}
  {#each unusual as label (label)}<span class="badge plain">{visible(label)}</span>{/each}
  {#if worse}<button onclick={() => onsetaside(worse)}>Set it aside…</button>{/if}
</Banner>
