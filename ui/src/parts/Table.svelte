<!-- @component Rows a page at a time, so that a hundred thousand cost no more than fifty. -->
<script lang="ts" generics="Row extends object">
  import type { Snippet } from "svelte";
  import { watch } from "../lib/watch.svelte";
  import Pager from "./Pager.svelte";

  interface Props {
    /** An empty name is a column of buttons. */
    columns?: string[];
    /** In the place of `columns`: the cells of the heading. */
    head?: Snippet;
    /** It turns back to the first page when this changes. */
    resetBy?: unknown;
    /** The index from which columns hold numbers. */
    numbersFrom?: number;
    rows: Row[];
    size?: number;
    cells: Snippet<[Row]>;
  }
  const { columns = [], head, resetBy, numbersFrom = Infinity, rows, size = 50, cells }: Props = $props();

  let wanted = $state(0);
  watch(
    () => resetBy,
    () => (wanted = 0),
  );
  const offset = $derived(wanted < rows.length ? wanted : 0);
  const page = $derived(rows.slice(offset, offset + size));
</script>

<!-- WebKitGTK keeps the column widths of its first layout when the rows change. A heading with controls must stay. -->
{#key head ? null : page}<table>
    <thead>
      <tr>
        {@render head?.()}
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
