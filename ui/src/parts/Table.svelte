<!-- @component Rows a page at a time, so that a hundred thousand cost no more than fifty. -->
<script lang="ts" generics="Row extends object">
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
  const page = $derived(rows.slice(offset, offset + size));
</script>

<!-- WebKitGTK keeps the column widths of its first layout when the rows change. -->
{#key page}<table>
    <thead>
      <tr>
        {#each columns as column, index (index)}
          <th class:number={index >= numbersFrom}><span class:unseen={!column}>{column || "Actions"}</span></th>
        {/each}
      </tr>
    </thead>
    <tbody>
      {#each page as row (row)}<tr>{@render cells(row)}</tr>{/each}
    </tbody>
  </table>{/key}
<Pager total={rows.length} {size} {offset} onmove={(to: number) => (wanted = to)} />
