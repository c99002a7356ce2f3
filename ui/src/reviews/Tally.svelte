<!-- @component What a check found: which answers have changed, and how many could not be checked. -->
<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { CheckReport, ReviewState } from "../lib/generated";
  import { reveal } from "../lib/reveal";
  import Icon from "../parts/Icon.svelte";
  import Problems from "../parts/Problems.svelte";

  const NAMED = 8;

  const { report, isRecorded }: { report: CheckReport; isRecorded: boolean } = $props();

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
  const open = $derived(
    report.reviews.filter(({ state, attention }) => attention && state !== "invalid" && state !== "undetermined"),
  );
  const text = $derived(
    [
      !isRecorded && report.warnings[0]?.message,
      isRecorded && answered.length > 0 && `Checked ${count(answered.length - unchecked, "review")}.`,
      ...changes,
      unchecked > 0 && `${count(unchecked, "review")} could not be checked.`,
      ...open.slice(0, 3).map(({ name, attention }) => `${name}: ${attention ?? ""}`),
      open.length > 3 && `${open.length - 3} more need attention.`,
      changes.length + unchecked + open.length === 0 && isRecorded && answered.length > 0 && "Nothing has changed.",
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
