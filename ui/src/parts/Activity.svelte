<!-- @component A task's progress, with a way to cancel it, and then its failure. Quick work shows nothing. -->
<script lang="ts">
  import { bytes, number, span, visible } from "../lib/format";
  import type { Progress } from "../lib/generated";
  import { reveal } from "../lib/reveal";
  import type { Task } from "../lib/task.svelte";
  import Problems from "./Problems.svelte";

  const { task, doing = "Working" }: { task: Task; doing?: string } = $props();

  let isSlow = $state(false);
  $effect(() => {
    if (!task.busy || task.question) return;
    const timer = setTimeout(() => (isSlow = true), 350);
    return () => {
      clearTimeout(timer);
      isSlow = false;
    };
  });

  function amount({ unit, done, total, seconds_left }: Progress): string {
    const show = unit === "bytes" ? bytes : number;
    const left = seconds_left === null ? "" : `, ${span(seconds_left)} left`;
    return total ? `${show(done)} of ${show(total)}${left}` : done > 0 ? show(done) : "";
  }
</script>

{#if isSlow}
  {@const share = task.progress?.total ? Math.min(100, (100 * task.progress.done) / task.progress.total) : undefined}
  <div class="activity card row unbroken" {@attach reveal}>
    <div class="grow stack tight">
      <div class="row unbroken">
        <span class="what grow">{visible(task.progress?.activity ?? `${doing}…`)}</span>
        {#if task.progress}<small class="whole">{amount(task.progress)}</small>{/if}
      </div>
      <div class="track" role="progressbar" aria-label={doing} aria-valuenow={share}>
        <div class:endless={share === undefined} style:width="{share ?? 30}%"></div>
      </div>
    </div>
    <button type="button" onclick={() => task.cancel()}>Cancel</button>
  </div>
{:else if task.problem}
  <div role="alert" {@attach reveal}><Problems problems={[task.problem]} /></div>
{/if}

<style>
  .activity {
    gap: 16px;
    font-variant-numeric: tabular-nums;
  }

  .what {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }

  .track {
    height: 5px;
    overflow: hidden;
    border-radius: 3px;
    background: var(--hover);
  }

  .track div {
    height: 100%;
    border-radius: 3px;
    background: var(--accent);
  }

  @media (prefers-reduced-motion: no-preference) {
    /* In steps, since without a graphics card every frame is taken from the work itself. */
    .endless {
      animation: slide 1.6s steps(20) infinite;
    }
  }

  @keyframes slide {
    from {
      translate: -100%;
    }
    to {
      translate: 340%;
    }
  }
</style>
