<script lang="ts">
  import { visible } from "../lib/format";
  import type { VerifyAnswer } from "../lib/generated";
  import Banner from "../parts/Banner.svelte";

  const { report, busy }: { report: VerifyAnswer; busy: boolean } = $props();

  const isReal = $derived(!report.practice && !report.test_bed);
  const tone = $derived(
    report.has_checklist && !report.caveat
      ? ({ valid: isReal ? "good" : "practice", invalid: "bad", undetermined: "warn" } as const)[report.verdict]
      : "warn",
  );
</script>

{#if busy}
  <Banner tone="plain" icon="sync" headline="Checking…" detail="The verdict will appear here." />
{:else}
  <Banner
    {tone}
    icon={tone === "warn" ? "unknown" : tone}
    headline={report.headline}
    detail={report.caveat ?? report.summary}
  >
    {#if !isReal && tone !== "practice"}
      <span class="badge practice">{report.practice ? "Practice" : "Test bed"}</span>
    {:else if isReal && report.trust_anchor}
      <span class="badge plain" title="The trust anchor that the path starts from">
        {report.registry ?? `Anchor: ${visible(report.trust_anchor)}`}
      </span>
    {/if}
  </Banner>
{/if}
