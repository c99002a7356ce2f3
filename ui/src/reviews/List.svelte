<script lang="ts">
  import { day, moment, visible } from "../lib/format";
  import type { ReviewList } from "../lib/generated";
  import { watch } from "../lib/watch.svelte";
  import Chips from "../parts/Chips.svelte";
  import Empty from "../parts/Empty.svelte";
  import Pager from "../parts/Pager.svelte";
  import Problems from "../parts/Problems.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import { FILTERS, look, PAGE, reviews } from "./reviews.svelte";

  const NAMES = Object.keys(FILTERS) as (keyof typeof FILTERS)[];

  const { list, onopen, onchoose }: { list: ReviewList; onopen: () => unknown; onchoose: (name: string) => unknown } =
    $props();

  const query = (): string => `${reviews.filter} ${reviews.search}`;
  let shown = query();
  watch(query, (asked) => asked !== shown && ((shown = asked), reviews.turnTo(0)));
</script>

{#if list.total === 0}
  <Empty
    icon="review"
    title="Ask a holder for proof"
    detail="A review gives you a fresh challenge to send, so that an old answer cannot be used again. Holdmark keeps the answer, and tells you if it is revoked."
  >
    <button class="primary" onclick={onopen}>New review…</button>
  </Empty>
{:else}
  <Problems problems={list.problems} />
  <div class="row">
    <Tabs label="Which reviews" names={NAMES} bind:value={reviews.filter} />
    <input
      type="search"
      class="search"
      aria-label="Search"
      placeholder="Name, prefix or AS"
      bind:value={reviews.search}
    />
  </div>
  <ul class="card divided">
    {#each list.reviews as row (row.name)}
      {@const [words, tone] = look(row)}
      <li class="stack tight">
        <div class="row unbroken">
          <button class="quiet name" onclick={() => onchoose(row.name)}>{visible(row.name)}</button>
          {#if row.state === "valid" && row.needs_attention && !row.overdue}<span class="badge warn">
              Expires soon
            </span>{/if}
          <span class="badge {tone}">{words}</span>
        </div>
        <Chips items={row.required} shown={4} />
        {#if row.state === "invalid" || row.state === "undetermined"}<p class="small">{visible(row.summary)}</p>{/if}
        <small>
          Opened {day(row.opened_at)}
          {#if row.checked_at}· checked {moment(row.checked_at)}{/if}
          {#if row.expires && row.state === "valid"}· until {day(row.expires)}{/if}
        </small>
      </li>
    {:else}
      <li class="muted">No review matches.</li>
    {/each}
  </ul>
  <Pager total={list.matching} size={PAGE} offset={reviews.offset} onmove={(to: number) => reviews.turnTo(to)} />
  {#if list.open > 0}<small>Drop an answer anywhere here, and it finds its own review.</small>{/if}
{/if}

<style>
  .search {
    flex: 1 1 9rem;
    min-width: 0;
  }

  .name {
    min-width: 0;
    margin: 0 auto 0 -8px;
    padding-inline: 8px;
    font-weight: 600;
    text-align: left;
    white-space: normal;
    overflow-wrap: anywhere;
  }
</style>
