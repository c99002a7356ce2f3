<!-- @component What the RPKI has for some resources, and on request what the registry says. -->
<script lang="ts">
  import { aspa, day, moment, some, visible } from "../lib/format";
  import type { Holder, LookupReport, NamedRoa } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";
  import OriginRoutes from "../routes/OriginRoutes.svelte";

  interface Props {
    report: LookupReport;
    unusual: string[];
    onregistration: () => unknown;
  }
  const { report, unusual, onregistration }: Props = $props();
  const { routes, holders, roas, aspas, registration, relay } = $derived(report);
  const showsAbsence = $derived(report.complete && relay === null);

  /** Green is for a yes, so it takes an origin to ask about. */
  const tone = $derived.by((): Tone => {
    if (report.current && routes.some(({ state }) => state.startsWith("invalid"))) return "bad";
    if (
      !report.complete ||
      !report.current ||
      report.outside.length > 0 ||
      routes.some(({ state }) => state !== "valid")
    )
      return "warn";
    return report.practice ? "practice" : routes.length > 0 ? "good" : "plain";
  });
  const detail = $derived(
    report.outside.length > 0
      ? `A ROA for ${some(report.outside)} is under a trust anchor that may not vouch for it.`
      : `For ${some(report.resources)}${report.data_fetched_at ? `, from data fetched ${moment(report.data_fetched_at)}` : ""}. The RPKI does not say who a holder is.`,
  );
  const has = (isAsn: boolean): boolean => report.resources.some((block) => block.startsWith("AS") === isAsn);
  const none = $derived(
    showsAbsence
      ? "None is published."
      : `None was found, but ${relay ? "a relay may be behind" : "not every repository could be read"}.`,
  );
</script>

<Banner {tone} icon={tone === "warn" ? "unknown" : undefined} headline={report.headline} {detail}>
  {#each unusual as label (label)}<span class="badge plain">{visible(label)}</span>{/each}
  {#if relay}<span class="badge plain" title={relay}>Through a relay</span>{/if}
</Banner>
<Problems problems={report.problems} warnings={report.warnings} isProof={false} />
{#if routes.length > 0}<Card title="Routes"><OriginRoutes {routes} isPractice={report.practice} /></Card>{/if}
<Card title="Held by">
  {#if holders.length > 0}
    <Table columns={["Of what you asked", "The CA is certified for", "Until", "Trust anchor"]} rows={holders} size={10}>
      {#snippet cells(holder: Holder)}
        <td class="mono wraps">{some(holder.holds)}</td>
        <td class="wraps">
          <span class="mono">{some(holder.resources)}</span><br /><small>{visible(holder.repository)}</small>
        </td>
        <td class="whole">{day(holder.expires)}</td>
        <td class="wraps">{visible(holder.trust_anchor)}</td>
      {/snippet}
    </Table>
  {/if}
  {#if report.unheld.length > 0}
    <p class="muted">
      No CA below the trust anchors {showsAbsence ? "holds" : "was found to hold"}
      {some(report.unheld)}.
    </p>
  {/if}
</Card>
{#if has(false)}
  <Card title="ROAs">
    {#if roas.length > 0}
      <Table columns={["Prefix", "Max length", "Origin AS"]} rows={roas} size={15}>
        {#snippet cells({ prefix, max_length, asn }: NamedRoa)}
          <td class="mono wraps">{prefix}</td>
          <td class="mono">{max_length}</td>
          <td class="mono">{asn}</td>
        {/snippet}
      </Table>
    {:else}<p class="muted">{none}</p>{/if}
  </Card>
{/if}
{#if has(true)}
  <Card title="ASPAs">
    <Lines title="Providers" lines={aspas.map(aspa)} />
    {#if aspas.length === 0}<p class="muted">{none}</p>{/if}
  </Card>
{/if}
<Card title="The registry’s record">
  {#snippet actions()}
    {#if !registration}<button onclick={onregistration}>Ask the registry</button>{/if}
  {/snippet}
  {#each registration ?? [] as record, index (index)}
    <dl class="facts">
      <dt>Record</dt>
      <dd>
        {visible([record.name, record.handle, record.kind].filter(Boolean).join(", "))}, from {visible(record.server)}
      </dd>
      <dt>Is for</dt>
      <dd class="mono">{some(record.resources)}</dd>
      {#if record.holders.length > 0}<dt>Registrant</dt>
        <dd>{visible(record.holders.join(", "))}</dd>{/if}
      {#if record.remarks.length > 0}<dt>Remarks</dt>
        <dd>{visible(record.remarks.join(" ").slice(0, 2000))}</dd>{/if}
    </dl>
  {/each}
  <small>
    {#if !registration}Asking tells the registry what you are looking at.
    {:else if registration.length === 0}The registry has no record of it.
    {:else}It is not signed.{/if}
  </small>
</Card>
