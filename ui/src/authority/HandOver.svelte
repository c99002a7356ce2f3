<!-- @component Moving to another computer. How far it has got follows from the CA, so it can be left and resumed. -->
<script lang="ts">
  import type { CaStatus } from "../lib/generated";
  import Step from "../parts/Step.svelte";
  import { HAND_OVER_STEPS as TITLES, recovery } from "./recovery.svelte";

  interface Props {
    ca: CaStatus;
    hasArrived: boolean;
    oncheck: () => unknown;
    onkeep: () => unknown;
  }
  const { ca, hasArrived, oncheck, onkeep }: Props = $props();

  let wasChecked = $state(false);

  async function check(): Promise<void> {
    wasChecked = false;
    await oncheck();
    wasChecked = true;
  }
</script>

<ol class="card divided" aria-label="Move to another computer">
  <Step title={TITLES[0]} mark={1} done isCurrent={false} />
  <Step title={TITLES[1]} mark={2} done={hasArrived} isCurrent={!hasArrived}>
    <p>Take the file there, open Holdmark, and choose Restore under Authority. Turn on the schedule there too.</p>
    <div class="row">
      <button class="primary" onclick={check}>Has it arrived?</button>
      <button class="quiet" onclick={onkeep}>Keep it here…</button>
      {#if wasChecked}<span class="muted" role="status">No sign of it yet.</span>{/if}
    </div>
  </Step>
  <Step title={TITLES[2]} mark={3} done={false} isCurrent={hasArrived}>
    <p>This deletes the keys from this computer. It tells no server, and ends nothing.</p>
    <div class="row">
      <button class="primary" onclick={() => (recovery.forgetting = ca.name)}>Forget it here…</button>
      <button class="quiet" onclick={onkeep}>Take it back…</button>
    </div>
  </Step>
</ol>
