<!-- @component A titled list of short facts, such as what a change adds. Shows nothing if there are none. -->
<script lang="ts">
  import { number, visible } from "../lib/format";
  import type { Tone } from "../lib/look";

  interface Props {
    title: string;
    tone?: Tone;
    lines: string[];
    /** If `lines` are only the first. */
    total?: number;
  }
  const { title, tone = "plain", lines, total = lines.length }: Props = $props();
  let shown = $state(8);
</script>

{#if total > 0}
  <div class="lines stack tight {tone}">
    <h3 class="toned">{title} ({number(total)})</h3>
    <ul>
      {#each lines.slice(0, shown) as line, index (index)}<li>{visible(line)}</li>{/each}
    </ul>
    {#if lines.length > shown}
      <div><button type="button" class="quiet" onclick={() => (shown += 500)}>Show more</button></div>
    {:else if total > lines.length}
      <small>and {number(total - lines.length)} more</small>
    {/if}
  </div>
{/if}

<style>
  .lines {
    padding-left: 12px;
    border-left: 3px solid var(--tone);
    font-variant-numeric: tabular-nums;
  }
</style>
