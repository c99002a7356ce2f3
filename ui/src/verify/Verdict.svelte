<!-- @component The answer to the reviewer's question, in the words of the check that decides it. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { moment, some, visible } from "../lib/format";
  import type { VerifyAnswer } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { asksFor, remedy } from "../lib/remedies";
  import Banner from "../parts/Banner.svelte";
  import { brief, IN_THE_WAY, obstacleIn, STATES } from "./checks";

  interface Props {
    report: VerifyAnswer;
    /** All that makes this another question than the usual one. */
    unusual: string[];
    /** Whether the check is too long ago to speak for now. */
    isStale: boolean;
    children?: Snippet;
  }
  const { report, unusual, isStale, children }: Props = $props();

  const isCutShort = $derived(report.warnings.some((warning) => asksFor(warning, "check-fully")));
  const obstacle = $derived(obstacleIn(report.warnings));
  const isReal = $derived(!report.practice && !report.test_bed);
  const [tone, headline, detail] = $derived.by((): [Tone, string, string] => {
    const { outcome, verdict, caveat, problems } = report;
    const reason = outcome === "unknown" ? brief(report.reason, problems[0]) : report.reason;
    const [word, tone] = STATES[outcome];
    const valid = `The signature is valid, for ${some(report.resources)}`;
    if (!report.has_checklist) return ["warn", report.headline, report.summary];
    if (verdict !== "valid") return [tone, `${word}. ${reason}`, problems[0] ? remedy(problems[0]) : report.summary];
    if (outcome === "no") return [tone, `${word}. ${reason}`, `${valid}, but do not act on it.`];
    if (!isReal) return ["practice", report.headline, report.summary];
    if (isStale)
      return ["warn", `Not known. This was checked on ${moment(report.checked_at)}.`, "Check again before you act."];
    if (caveat && outcome === "yes") return ["warn", `Not known. ${caveat}`, `${valid}.`];
    if (outcome === "unknown" && report.checks.current?.state === "unknown" && obstacle)
      return [tone, `${word}. ${IN_THE_WAY} An earlier copy was used.`, remedy(obstacle)];
    if (outcome === "unknown")
      return [tone, `${word}. ${reason}`, caveat ?? `${valid}, but that is no yes to your question.`];
    return [
      tone,
      `${word}. ${reason}`,
      "Every check passes. A checklist shows control of resources, and never who signed.",
    ];
  });
</script>

<Banner {tone} icon={tone === "warn" ? "unknown" : tone === "plain" ? "info" : tone} {headline} {detail}>
  <div class="aside">
    {#if !isReal && tone !== "practice"}
      <span class="badge practice">{report.practice ? "Practice" : "Test bed"}</span>
    {:else if isReal && report.registry}
      <span class="badge plain" title="The trust anchor that the path starts from">{report.registry}</span>
    {/if}
    {#if report.relay}<span class="badge plain" title={report.relay}>
        {isCutShort ? "Quick check through" : "Through"} a relay
      </span>{/if}
    {#each unusual as label (label)}<span class="badge plain">{visible(label)}</span>{/each}
    {@render children?.()}
  </div>
</Banner>

<style>
  .aside {
    display: flex;
    flex-wrap: wrap;
    justify-content: end;
    gap: 4px;
    max-width: 32%;
  }

  .badge {
    max-width: 100%;
    overflow: hidden;
    text-overflow: ellipsis;
  }
</style>
