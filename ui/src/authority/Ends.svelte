<!-- @component What a roll, a move or a retirement brings to an end. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import { register } from "../lib/register.svelte";
  import type { EndingReport } from "../lib/generated";
  import Lines from "../parts/Lines.svelte";

  const { ending }: { ending: Pick<EndingReport, "effect" | "checklists" | "routes"> } = $props();
</script>

{#if ending.effect}<p>{visible(ending.effect)}</p>{/if}
<Lines
  title="Checklists that will stop verifying"
  tone="bad"
  lines={ending.checklists.map((one) => register.line(one))}
/>
<Lines title="Withdrawn for good" tone="bad" lines={ending.routes} />
