<!-- @component What the answer rests on, and how old that is. -->
<script lang="ts">
  import { count, moment, number, some, visible } from "../lib/format";
  import type { AnnouncementTally, CaLine, Status } from "../lib/generated";

  const { report }: { report: Status } = $props();

  function times({ kind, synced_at, checked_at, deadline }: CaLine): string {
    const checked = checked_at
      ? `last looked for from its trust anchor ${moment(checked_at)}`
      : "not checked from a trust anchor";
    const all = [synced_at && `synced ${moment(synced_at)}`, kind !== "practice" && checked];
    const words = [...all, deadline && `must sync by ${moment(deadline)}`].filter(Boolean).join(" · ");
    return words.charAt(0).toUpperCase() + words.slice(1);
  }

  function states({ valid, invalid, not_found, undetermined }: AnnouncementTally): string {
    const all = { valid, invalid, "without a ROA": not_found, undetermined };
    const seen = Object.entries(all).filter(([, value]) => value > 0);
    return seen.map(([state, value]) => `${number(value)} ${state}`).join(", ") || "None is seen";
  }
</script>

<dl class="facts card">
  {#each report.cas as ca (ca.name)}
    <dt>CA {ca.name}</dt>
    <dd>{ca.needs_attention ? "It has a problem." : visible(ca.headline)}<br /><small>{times(ca)}</small></dd>
  {/each}
  {#if report.announcements}
    {@const { as_of } = report.announcements}
    <dt>Announcements</dt>
    <dd>
      {states(report.announcements)}{#if as_of}<br /><small>As of {moment(as_of)}</small>{/if}
    </dd>
  {/if}
  {#if report.watched.length > 0}
    <dt>Watched daily</dt>
    <dd>{some(report.watched, 6)}</dd>
  {/if}
  <dt>Letters</dt>
  <dd>{report.letters > 0 ? `${number(report.letters)} in force` : "None in force"}</dd>
  {#if report.reviews > 0}
    <dt>Reviews</dt>
    <dd>{count(report.reviews, "open review")}</dd>
  {/if}
  <dt>Schedule</dt>
  <dd>{report.schedule ? "On" : "Off"}</dd>
</dl>
