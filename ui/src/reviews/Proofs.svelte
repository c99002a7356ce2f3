<!-- @component All that a review rests on, each with what it shows and what it does not, and what is still lacking. -->
<script lang="ts">
  import { moment, visible } from "../lib/format";
  import type { Review } from "../lib/generated";
  import type { IconName, Tone } from "../lib/look";
  import Card from "../parts/Card.svelte";
  import Icon from "../parts/Icon.svelte";
  import { STATES } from "../verify/checks";
  import Note from "./Note.svelte";
  import { PROOFS } from "./proofs";

  interface Props {
    review: Review;
    busy: boolean;
    onregistration: () => unknown;
  }
  const { review, busy, onregistration }: Props = $props();
  const { roas, registration, proofs } = $derived(review);
</script>

{#snippet line(title: string, text: string, more: string, tone: Tone, icon: IconName)}
  <li class="row unbroken {tone}">
    <span class="row toned"><Icon name={icon} /></span>
    <div class="grow">
      <p><strong>{title}.</strong> {visible(text)}</p>
      <small>{more}</small>
    </div>
  </li>
{/snippet}

<Card title="Proofs">
  {#snippet actions()}
    {#if review.challenge && review.state !== "closed"}
      <button
        class="quiet"
        disabled={busy}
        title="This tells the registry which resources you ask about"
        onclick={onregistration}
      >
        Look in the registry’s record
      </button>
    {/if}
    <Note {review} />
  {/snippet}
  <ul class="proofs divided">
    {#each proofs as { kind, shows, limit, at }, index (index)}
      {@const isYes = kind === "checklist" && review.outcome === "yes"}
      {@render line(
        PROOFS[kind],
        shows,
        `${limit} As of ${moment(at)}.`,
        isYes ? "good" : "plain",
        kind === "other" ? "file" : "check",
      )}
    {/each}
    {#if registration && !registration.found}
      {@render line(PROOFS.registration, registration.message, `As of ${moment(registration.at)}.`, "warn", "missing")}
    {/if}
    {#if roas && roas.state !== "yes"}
      {@render line(PROOFS.roa, roas.message, "", STATES[roas.state][1], STATES[roas.state][2])}
    {/if}
    {#if proofs.length === 0}
      <li class="muted">
        Nothing holds yet. A holder who cannot sign can make ROAs, and put the challenge in the registry’s record.
      </li>
    {/if}
  </ul>
</Card>

<style>
  li {
    align-items: start;
  }
</style>
