<!-- @component What a check found: which answers have changed, and how many could not be checked. -->
<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { CheckReport, ReviewState } from "../lib/generated";
  import { reveal } from "../lib/reveal";
  import Icon from "../parts/Icon.svelte";
  import Problems from "../parts/Problems.svelte";

  const NAMED = 8;

  const { report, isRecorded }: { report: CheckReport; isRecorded: boolean } = $props();

  const having = (wanted: ReviewState): number => report.reviews.filter(({ state }) => state === wanted).length;

  function turned(to: ReviewState): string[] {
    const names = report.reviews.filter(({ state, was }) => state === to && was !== to).map(({ name }) => name);
    const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : "";
    return names.length > 0
      ? [`${isRecorded ? "Now" : "Then"} ${to}: ${names.slice(0, NAMED).join(", ")}${more}.`]
      : [];
  }

  const changes = $derived([...turned("invalid"), ...turned("valid")]);
  const unchecked = $derived(having("undetermined"));
  const text = $derived(
    [
      isRecorded ? `Checked ${count(report.reviews.length - unchecked, "answer")}.` : report.warnings[0]?.message,
      ...changes,
      unchecked > 0 && `${count(unchecked, "answer")} could not be checked.`,
      changes.length + unchecked === 0 && isRecorded && "Nothing has changed.",
    ]
      .filter(Boolean)
      .join(" "),
  );
  const isInDoubt = $derived(unchecked > 0 || report.failures.length > 0 || !isRecorded);
  const tone = $derived(having("invalid") > 0 ? "bad" : isInDoubt ? "warn" : "good");
</script>

<p class="row unbroken" role="status" {@attach reveal}>
  <span class="row toned {tone}"><Icon name={tone} /></span>{visible(text)}
</p>
<Problems warnings={isRecorded ? report.failures : report.warnings.slice(1)} />
