<!-- @component What a roll, a move or a retirement brings to an end. -->
<script lang="ts">
  import { checklistLine, visible } from "../lib/format";
  import type { EndingReport } from "../lib/generated";
  import Lines from "../parts/Lines.svelte";

  const { ending }: { ending: Pick<EndingReport, "effect" | "checklists" | "routes"> } = $props();
</script>

{#if ending.effect}<p>{visible(ending.effect)}</p>{/if}
<Lines title="Checklists that will stop verifying" tone="bad" lines={ending.checklists.map(checklistLine)} />
<Lines title="Withdrawn for good" tone="bad" lines={ending.routes} />
