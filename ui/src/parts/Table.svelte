<!-- @component Rows a page at a time, so that a hundred thousand cost no more than fifty. -->
<script lang="ts" generics="Row">
  import type { Snippet } from "svelte";
  import Pager from "./Pager.svelte";

  interface Props {
    /** An empty name is a column of buttons. */
    columns: string[];
    /** The index from which columns hold numbers. */
    numbersFrom?: number;
    rows: Row[];
    size?: number;
    cells: Snippet<[Row]>;
  }
  const { columns, numbersFrom = Infinity, rows, size = 50, cells }: Props = $props();

  let wanted = $state(0);
  const offset = $derived(wanted < rows.length ? wanted : 0);
</script>

<table>
  <thead>
    <tr>
      {#each columns as column, index (index)}
        <th class:number={index >= numbersFrom}><span class:unseen={!column}>{column || "Actions"}</span></th>
      {/each}
    </tr>
  </thead>
  <tbody>
    {#each rows.slice(offset, offset + size) as row, index (index)}<tr>{@render cells(row)}</tr>{/each}
  </tbody>
</table>
<Pager total={rows.length} {size} {offset} onmove={(to: number) => (wanted = to)} />
