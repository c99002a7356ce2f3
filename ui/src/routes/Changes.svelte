<script lang="ts">
  import { aspa, route } from "../lib/format";
  import type { HarmKind, Payload, RouteOutcome } from "../lib/generated";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import { size } from "./staging.svelte";

  const { report }: { report: RouteOutcome } = $props();

  const { compared, harms, doubts } = $derived(report.bgp);
  const said = (kind: HarmKind): string[] => harms.filter((harm) => harm.kind === kind).map((harm) => harm.message);
  const terms = $derived(new Map(report.terms.map((change) => [route(change), `, ${change.words}`])));
  const withTerms = (roa: Payload): string => route(roa) + (terms.get(route(roa)) ?? "");
  const isQuiet = $derived(harms.length + doubts.length === 0);
</script>

<Lines title="Announcements that turn invalid" tone="bad" lines={said("turns-invalid")} />
<Lines title="Announcements that lose their ROA" tone="warn" lines={said("loses-roa")} />
<Lines title="Remove" tone="bad" lines={[...report.removed.map(route), ...report.aspas_removed.map(aspa)]} />
<Problems problems={report.problems} warnings={[...doubts, ...report.warnings]} />
<Lines title="Add" tone="good" lines={[...report.added.map(withTerms), ...report.aspas_set.map(aspa)]} />
<Lines title="Change" lines={report.terms.filter(({ was }) => was).map(withTerms)} />
{#if size(report) === 0}
  <p class="muted">This changes nothing.</p>
{:else if report.added.length + report.removed.length > 0 && isQuiet}
  <small>
    {compared
      ? "No announcement in the routing table turns invalid or loses its ROA."
      : "Not compared with real announcements. Get the routing table under “In BGP”."}
  </small>
{/if}
