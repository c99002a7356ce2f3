<!-- @component The certificates from the trust anchor down to the checklist. -->
<script lang="ts">
  import { day, moment, span, visible } from "../lib/format";
  import type { LinkKind, OtherChecklist, VerifyAnswer } from "../lib/generated";
  import type { IconName } from "../lib/look";
  import Card from "../parts/Card.svelte";
  import Icon from "../parts/Icon.svelte";

  const KINDS: Record<LinkKind, IconName> = { "trust-anchor": "enrol", ca: "key", checklist: "list" };

  /** `other` is a checklist that answers together with the report's own. */
  const { report, other }: { report: VerifyAnswer; other?: OtherChecklist } = $props();
  const { path, expires, serial, verdict } = $derived(other ?? report);

  const broken = $derived(path.findIndex((link) => link.problem));
  const earliest = $derived(path.findLastIndex((link) => link.expires === expires));
  const sound = $derived(report.practice || report.test_bed ? "practice" : "good");
  let hasDetails = $state(false);

  function tone(index: number): string {
    if (index === broken) return verdict === "undetermined" ? "warn" : "bad";
    return report.resources_validated || index < broken ? sound : "plain";
  }
</script>

<Card title={other ? `Path of ${visible(other.checklist)}` : "Path of trust"}>
  {#snippet actions()}
    {#if report.data_fetched_at}
      {@const age = report.data_age_seconds ?? 0}
      <small>Data fetched {moment(report.data_fetched_at)}{age >= 120 ? `, ${span(age)} before this check` : ""}</small>
    {/if}
    <button class="quiet" aria-expanded={hasDetails} onclick={() => (hasDetails = !hasDetails)}>Details</button>
  {/snippet}
  <ol>
    {#each path as link, index (index)}
      <li class={tone(index)}>
        <span class="node"><Icon name={link.problem ? "close" : KINDS[link.kind]} size={15} /></span>
        <div class="grow">
          <div class="row">
            <strong>{link.kind === "trust-anchor" ? "Trust anchor: " : ""}{visible(link.label)}</strong>
            {#if link.problem}<span class="badge">Fails here</span>{/if}
            {#if link.expires}
              <small class="expiry" class:earliest={index === earliest}>
                {index === earliest ? "Earliest expiry:" : "Expires"}
                {day(link.expires)}
              </small>
            {/if}
          </div>
          {#if link.resources}<p class="muted small">{link.resources}</p>{/if}
          {#if hasDetails}
            <dl class="facts small">
              {#if link.uri}<dt>Certificate</dt>
                <dd class="mono">{visible(link.uri)}</dd>{/if}
              {#if link.key_id}<dt>Key</dt>
                <dd class="mono">{link.key_id}</dd>{/if}
              {#if link.point}
                <dt>Manifest</dt>
                <dd class="mono">{visible(link.point.manifest)}</dd>
                <dt>Number {link.point.manifest_number}</dt>
                <dd>{moment(link.point.this_update)} to {moment(link.point.next_update)}</dd>
              {:else if link.kind === "checklist" && report.signed_at && !other}
                <dt>Serial</dt>
                <dd class="mono">{serial}</dd>
                <dt>Signed</dt>
                <dd>{moment(report.signed_at)}, by the signer's clock</dd>
              {/if}
            </dl>
          {/if}
        </div>
      </li>
    {/each}
  </ol>
</Card>

<style>
  li {
    position: relative;
    display: flex;
    align-items: start;
    gap: 12px;
  }

  li:not(:last-child) {
    padding-bottom: 12px;
  }

  li:not(:last-child)::before {
    content: "";
    position: absolute;
    inset: 32px auto 2px 14px;
    border-left: 2px solid var(--edge);
  }

  .node {
    display: grid;
    flex: none;
    place-content: center;
    width: 30px;
    height: 30px;
    border-radius: 50%;
    background: var(--tone-soft);
    color: var(--tone);
  }

  .expiry {
    margin-left: auto;
  }

  .earliest {
    color: var(--text);
    font-weight: 600;
  }

  dl {
    margin-top: 6px;
  }
</style>
