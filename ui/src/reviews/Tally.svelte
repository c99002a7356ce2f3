<!-- @component What a check found: which answers have changed, and how many could not be checked. -->
<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { CheckReport, ReviewState } from "../lib/generated";
  import { reveal } from "../lib/reveal";
  import Icon from "../parts/Icon.svelte";
  import Problems from "../parts/Problems.svelte";

  const NAMED = 8;

  interface Props {
    report: CheckReport;
    isRecorded: boolean;
    /** Else one review is open, and shows its ROAs itself. */
    isOfAll: boolean;
  }
  const { report, isRecorded, isOfAll }: Props = $props();

  const answered = $derived(report.reviews.filter((review) => review.answered));
  const having = (wanted: ReviewState): number => answered.filter(({ state }) => state === wanted).length;

  function turned(to: ReviewState): string[] {
    const names = answered.filter(({ state, was }) => state === to && was !== to).map(({ name }) => name);
    const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : "";
    return names.length > 0
      ? [`${isRecorded ? "Now" : "Then"} ${to}: ${names.slice(0, NAMED).join(", ")}${more}.`]
      : [];
  }

  const changes = $derived([...turned("invalid"), ...turned("valid")]);
  const unchecked = $derived(having("undetermined"));
  const waiting = $derived(report.reviews.filter((review) => isOfAll && !review.answered));
  const open = $derived(
    report.reviews.flatMap((review) => {
      const { name, state, attention, roas } = review;
      const told = state === "invalid" || state === "undetermined" ? null : attention;
      const doubt = told ?? (isOfAll && !review.answered && roas?.state !== "yes" ? roas?.message : null);
      return doubt ? [`${name}: ${doubt}`] : [];
    }),
  );
  const text = $derived(
    [
      !isRecorded && report.warnings[0]?.message,
      isRecorded && answered.length > 0 && `Checked ${count(answered.length - unchecked, "review")}.`,
      ...changes,
      unchecked > 0 && `${count(unchecked, "review")} could not be checked.`,
      changes.length + unchecked + open.length + waiting.length === 0 &&
        isRecorded &&
        answered.length > 0 &&
        "Nothing has changed.",
      waiting.length > 0 && `Without an answer that counts: ${count(waiting.length, "review")}.`,
      ...open.slice(0, 3),
      open.length > 3 && `${open.length - 3} more need attention.`,
    ]
      .filter(Boolean)
      .join(" "),
  );
  const failures = $derived([...report.failures, ...report.unanswered]);
  const isInDoubt = $derived(
    answered.some(({ outcome }) => outcome !== "yes") || open.length + failures.length > 0 || !isRecorded,
  );
  const tone = $derived(answered.some(({ outcome }) => outcome === "no") ? "bad" : isInDoubt ? "warn" : "good");
</script>

{#if text}
  <p class="row unbroken" role="status" {@attach reveal}>
    <span class="row toned {tone}"><Icon name={tone} /></span>{visible(text)}
  </p>
{/if}
<Problems warnings={isRecorded ? failures : report.warnings.slice(1)} />
