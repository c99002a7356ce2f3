<script lang="ts" generics="Item extends Problem">
  import type { Snippet } from "svelte";
  import { number, visible } from "../lib/format";
  import type { Problem } from "../lib/generated";
  import { remedy } from "../lib/remedies";
  import Icon from "./Icon.svelte";

  interface Props {
    problems?: Item[];
    warnings?: Item[];
    /** How many, before the rest are asked for. */
    shown?: number;
    /** Off where the problems show nothing to be wrong, only that it could not be checked. */
    isProof?: boolean;
    /** A button that applies the remedy. */
    fix?: Snippet<[Item]>;
  }
  const { problems = [], warnings = [], shown = 5, isProof = true, fix }: Props = $props();

  const all = $derived([...problems, ...warnings]);
  let more = $state(0);
  const limit = $derived(shown + more);
</script>

{#if all.length > 0}
  <ul class="problems card divided">
    {#each all.slice(0, limit) as problem, index (index)}
      {@const tone = isProof && index < problems.length ? "bad" : "warn"}
      <li data-code={problem.code}>
        <span class="mark toned {tone}" role="img" aria-label={tone === "bad" ? "Problem" : "Warning"}>
          <Icon name={tone} />
        </span>
        <div class="grow" title={problem.code}>
          <p>{visible(problem.message)}</p>
          <p class="muted small">
            {visible(remedy(problem))}
            {#if problem.rule}<span class="whole">({problem.rule})</span>{/if}
          </p>
        </div>
        {@render fix?.(problem)}
      </li>
    {/each}
    {#if all.length > limit}
      <li>
        <button type="button" class="quiet" onclick={() => (more += 200)}>
          Show more ({number(all.length - limit)})
        </button>
      </li>
    {/if}
  </ul>
{/if}

<style>
  li {
    display: flex;
    align-items: start;
    gap: 10px;
  }

  .mark {
    display: flex;
    margin-top: 1px;
  }
</style>
