<script lang="ts">
  import type { VerifyReport } from "../lib/generated";
  import Banner from "../parts/Banner.svelte";

  const { report, busy }: { report: VerifyReport; busy: boolean } = $props();

  const isReal = $derived(!report.practice && !report.test_bed);
  const tone = $derived(
    ({ valid: isReal ? "good" : "practice", invalid: "bad", undetermined: "warn" } as const)[report.verdict],
  );
</script>

{#if busy}
  <Banner tone="plain" icon="sync" headline="Checking…" detail="The verdict will appear here." />
{:else}
  <Banner {tone} icon={tone === "warn" ? "unknown" : tone} headline={report.headline} detail={report.summary}>
    {#if !isReal && tone !== "practice"}
      <span class="badge practice">{report.practice ? "Practice" : "Test bed"}</span>
    {/if}
  </Banner>
{/if}
