<!-- @component One item in a list of steps. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import type { IconName } from "../lib/look";
  import Icon from "./Icon.svelte";

  interface Props {
    title: string;
    /** Its number, or an icon where the order does not matter. */
    mark: number | IconName;
    done: boolean;
    isCurrent: boolean;
    /** Beside the title. */
    aside?: Snippet;
    /** Shown only while it is the current one. */
    children?: Snippet;
  }
  const { title, mark, done, isCurrent, aside, children }: Props = $props();
</script>

<li aria-current={isCurrent ? "step" : undefined}>
  <span class="node" class:done>
    {#if done}
      <Icon name="check" size={15} /><span class="unseen">Done:</span>
    {:else if typeof mark === "number"}
      {mark}
    {:else}
      <Icon name={mark} size={15} />
    {/if}
  </span>
  <div class="grow stack">
    <div class="row">
      <h2 class="grow" class:muted={!isCurrent}>{title}</h2>
      {@render aside?.()}
    </div>
    {#if isCurrent}{@render children?.()}{/if}
  </div>
</li>

<style>
  li {
    display: flex;
    align-items: start;
    gap: 12px;
  }

  .stack {
    gap: 8px;
  }

  h2 {
    line-height: 26px;
  }

  .node {
    display: grid;
    flex: none;
    place-content: center;
    width: 26px;
    height: 26px;
    border-radius: 50%;
    background: var(--sunken);
    color: var(--muted);
    font-weight: 600;
  }

  .done {
    background: var(--good-soft);
    color: var(--good);
  }

  [aria-current] .node {
    background: var(--accent);
    color: #fff;
  }
</style>
