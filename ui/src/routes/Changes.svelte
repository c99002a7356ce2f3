<script lang="ts">
  import { aspa, route } from "../lib/format";
  import type { RouteEditReport } from "../lib/generated";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import { size } from "./staging.svelte";

  const { report }: { report: RouteEditReport } = $props();
</script>

<Problems problems={report.problems} warnings={report.warnings} />
<Lines title="Add" tone="good" lines={[...report.added.map(route), ...report.aspas_set.map(aspa)]} />
<Lines title="Remove" tone="bad" lines={[...report.removed.map(route), ...report.aspas_removed.map(aspa)]} />
{#if size(report) === 0}<p class="muted">This changes nothing.</p>{/if}
