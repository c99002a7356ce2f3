<!-- @component One checklist or unsigned letter in the register: to whom, for what and until when. -->
<script lang="ts">
  import { day, moment, some, visible } from "../lib/format";
  import type { ChecklistStatus, ListedChecklist } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Chips from "../parts/Chips.svelte";
  import NeededRoas from "../sign/NeededRoas.svelte";

  const STATUSES: Record<ChecklistStatus, [string, Tone]> = {
    active: ["Active", "good"],
    expired: ["Expired", "plain"],
    revoked: ["Revoked", "bad"],
    "revocation-pending": ["Revocation pending", "warn"],
    "resources-lost": ["Resources lost", "bad"],
    ended: ["Ended with its key", "plain"],
  };

  interface Props {
    one: ListedChecklist;
    onsave: () => unknown;
    onrenew: () => unknown;
    onrevoke: () => unknown;
  }
  const { one, onsave, onrenew, onrevoke }: Props = $props();

  /** Green only if a recent check has passed. */
  const [status, tone] = $derived.by((): [string, Tone] => {
    const { status, practice, unsigned, outlook } = one;
    if (status !== "active") return STATUSES[status];
    if (outlook.accepted !== "no" && one.needed_roas.length > 0) return ["Active, against your ROAs", "warn"];
    if (outlook.accepted === "yes") return outlook.ends_early ? ["Active, ends early", "warn"] : STATUSES.active;
    if (practice || unsigned) return ["Active", "plain"];
    return outlook.accepted === "no" ? ["Refused by recipients", "bad"] : ["Active, not confirmed", "warn"];
  });
  const title = $derived(visible(one.title));
  const made = $derived(`${one.unsigned ? "Written" : "Signed"} ${day(one.signed_at)}${one.by ? ` by ${one.by}` : ""}`);
  /** A letter that spans certificates has an entry for each, with only its part. */
  const isPart = $derived(one.letter !== null && one.parts > 1);

  function end({ status, revoked_at, ends_at, expires_at, outlook }: ListedChecklist): string {
    if (revoked_at) return `revoked ${day(revoked_at)}`;
    if (status === "ended" || status === "expired") return `it was to last until ${day(expires_at)}`;
    if (status === "revocation-pending") return "it can end at any moment";
    const checked = outlook.accepted === "yes" && outlook.checked_at ? ` · checked ${moment(outlook.checked_at)}` : "";
    return `${outlook.ends_early ? "at most " : ""}until ${day(ends_at)}${checked}`;
  }
</script>

<li class="stack tight">
  <div class="row">
    <strong>{title}</strong>
    {#if one.practice}<span class="badge practice">Practice</span>{/if}
    {#if one.unsigned}<span class="badge plain">Unsigned</span>{/if}
    <span class="badge {tone}">{status}</span>
    {#if one.renewed}
      <span class="badge plain">Renewed</span>
    {:else if one.needs_renewal}
      <span class="badge warn">{one.status === "active" ? "Ends soon" : "Not renewed"}</span>
    {/if}
    <div class="row unbroken actions" role="group" aria-label={title}>
      {#if one.letter && !one.renewed}<button class="quiet" onclick={onrenew}>Renew…</button>{/if}
      {#if one.can_revoke}<button class="quiet" onclick={onrevoke}>Revoke…</button>{/if}
      <button class="quiet" onclick={onsave}>{one.letter ? "Save the PDF…" : "Save…"}</button>
    </div>
  </div>
  <div class="row">
    <Chips items={one.letter ? one.prefixes : one.resources} shown={4} />
    {#if one.letter}
      <small>
        from {one.origins.join(", ")}{isPart
          ? ` · one of its ${one.parts} checklists, for ${some(one.resources, 2)}`
          : ""}
      </small>
    {/if}
  </div>
  <small title="Serial {one.serial}">{visible(made)}{one.ca && ` with ${one.ca}`} · {end(one)}</small>
  {#if one.status === "active" && one.outlook.ends_early}<small>{one.outlook.until}</small>{/if}
  {#if one.needed_roas.length > 0}
    {@const routes = one.needed_roas.map(({ prefix, asn }) => `${prefix} from ${asn}`)}
    <div class="row unbroken">
      <small class="grow">Networks that validate would drop {some(routes, 3)}.</small>
      <NeededRoas roas={one.needed_roas} to={one.authorised ?? ""} />
    </div>
  {/if}
  {#if (tone === "warn" && one.outlook.accepted !== "yes" && !one.practice && !one.unsigned) || (tone === "bad" && !one.revoked_at)}
    <small>Will it verify? {visible(one.outlook.verifies)}</small>
  {/if}
</li>

<style>
  .actions {
    margin-left: auto;
  }
</style>
