<!-- @component Compares any resources with BGP by the validated RPKI, for those whose CA is at their registry. -->
<script lang="ts">
  import { given } from "../lib/format";
  import type { BgpPicture } from "../lib/generated";
  import Field from "../parts/Field.svelte";
  import Comparison from "./Comparison.svelte";
  import { dump } from "./dump.svelte";

  let typed = $state<string | null>(null);
  /** A new object each time, so that asking again looks again. */
  let subject = $state.raw<{ resources: string } | null>(null);
  let report = $state.raw<BgpPicture | undefined>();
  const text = $derived(typed ?? dump.status?.watched.join(", ") ?? "");

  function onsubmit(event: Event): void {
    event.preventDefault();
    subject = { resources: text };
    dump.isAsking = !dump.isAtHand && !dump.task.busy;
  }
</script>

<form class="card stack" {onsubmit}>
  <h2>Are your announcements valid?</h2>
  <div class="entry">
    <Field
      label="Your prefixes or AS number"
      placeholder="e.g. AS64496, 192.0.2.0/24"
      bind:value={() => text, (value) => (typed = value)}
    />
    <button class="primary" disabled={!given(text)}>Compare</button>
  </div>
  <small>
    Holdmark takes the ROAs that are published now, at your registry or anywhere. An AS number stands for what it
    originates; name the prefixes too, to see who else announces them.
  </small>
</form>
<Comparison {subject} bind:report />

<style>
  .entry {
    grid-template-columns: 1fr auto;
  }
</style>
