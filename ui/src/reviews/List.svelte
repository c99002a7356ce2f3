<script lang="ts">
  import { day, some, visible } from "../lib/format";
  import type { ReviewList, ReviewOrder } from "../lib/generated";
  import { watch } from "../lib/watch.svelte";
  import Lines from "../parts/Lines.svelte";
  import Pager from "../parts/Pager.svelte";
  import SortHead from "../parts/SortHead.svelte";
  import Problems from "../parts/Problems.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import { brief } from "../verify/checks";
  import { decided, FILTERS, look, PAGE, reviews } from "./reviews.svelte";

  const NAMES = Object.keys(FILTERS) as (keyof typeof FILTERS)[];
  const COLUMNS: [string, ReviewOrder][] = [
    ["Name", "name"],
    ["State", "state"],
    ["Decision", "decision"],
    ["Expires", "expires"],
    ["Opened", "opened"],
    ["Changed", "changed"],
  ];

  const { list, onchoose }: { list: ReviewList; onchoose: (name: string) => unknown } = $props();
  const { order } = $derived(reviews);

  const query = (): string => JSON.stringify(reviews.query);
  let shown = query();
  watch(query, (asked) => asked !== shown && ((shown = asked), reviews.turnTo(0)));

  const WIDTHS: Partial<Record<ReviewOrder, string>> = { name: "28%", state: "22%", decision: "15%" };

  function sortBy(sort: ReviewOrder): void {
    reviews.order = { sort, reverse: order.sort === sort && !order.reverse };
  }

  /** Dates start with the latest. */
  const isDescending = $derived(order.reverse !== (order.sort === "opened" || order.sort === "changed"));
</script>

{#snippet date(label: string, key: "since" | "until")}
  <input
    class="date"
    aria-label="Opened or decided {label.toLowerCase()}"
    title="Opened or decided {label.toLowerCase()} this day, such as 2027-03-31"
    placeholder="{label} date"
    value={reviews[key]}
    onchange={(event: Event & { currentTarget: HTMLInputElement }) => (reviews[key] = event.currentTarget.value)}
  />
{/snippet}

<Problems problems={list.problems} />
<div class="row">
  <Tabs label="Which reviews" names={NAMES} bind:value={reviews.filter} />
  <input
    type="search"
    class="search"
    aria-label="Search"
    title="By name, prefix or AS"
    placeholder="Search"
    bind:value={reviews.search}
  />
  {@render date("From", "since")}
  {@render date("Until", "until")}
</div>
<div class="card">
  <table class="reviews">
    <thead>
      <tr>
        {#each COLUMNS as [label, sort] (sort)}
          <SortHead
            {label}
            width={WIDTHS[sort]}
            direction={order.sort !== sort ? undefined : isDescending ? "descending" : "ascending"}
            onsort={() => sortBy(sort)}
          />
        {/each}
      </tr>
    </thead>
    <tbody>
      {#each list.reviews as row (row.name)}
        {@const [words, tone] = look(row)}
        <tr>
          <td class="wraps">
            <button class="quiet title" onclick={() => onchoose(row.name)}>{visible(row.name)}</button>
            <small class="mono">{some(row.required, 2)}</small>
          </td>
          <td class="wraps">
            <span class="badge {tone}">{words}</span>
            {#if row.attention}<small class="toned warn">{visible(brief(row.attention))}</small>{/if}
          </td>
          <td class="wraps">
            {#if row.decision}{decided(row.decision)}<small>
                {visible(row.decision.by)}, {day(row.decision.at)}
              </small>{/if}
          </td>
          <td class="when">{row.expires ? day(row.expires) : ""}</td>
          <td class="when muted">{day(row.opened_at)}</td>
          <td class="when muted">{day(row.changed_at)}</td>
        </tr>
      {:else}
        <tr><td class="muted" colspan={COLUMNS.length}>No review matches.</td></tr>
      {/each}
    </tbody>
  </table>
</div>
<Pager total={list.matching} size={PAGE} offset={reviews.offset} onmove={(to: number) => reviews.turnTo(to)} />
<Lines
  title="Deleted"
  lines={list.deleted.map(
    ({ name, required, by, at }) => `${name}, for ${some(required, 2)}: deleted by ${by} on ${day(at)}`,
  )}
/>
{#if list.open > 0}<small>Drop an answer anywhere here, and it finds its own review.</small>{/if}

<style>
  .search {
    flex: 1 1 8rem;
  }

  .date {
    width: 6.6rem;
  }

  .card {
    padding-block: 6px;
  }

  table {
    table-layout: fixed;
  }

  td {
    padding-right: 8px;
  }

  .when {
    font-size: 0.9rem;
  }

  td small {
    display: block;
  }

  .badge {
    white-space: normal;
  }

  .title {
    max-width: 100%;
    margin-left: -8px;
    font-weight: 600;
    text-align: left;
    white-space: normal;
    overflow-wrap: anywhere;
  }
</style>
