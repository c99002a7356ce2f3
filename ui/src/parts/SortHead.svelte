<!-- @component A column's heading, which sorts by it. -->
<script lang="ts">
  interface Props {
    label: string;
    /** Set for the column that the rows are sorted by. */
    direction: "ascending" | "descending" | undefined;
    width?: string | undefined;
    onsort: () => unknown;
  }
  const { label, direction, width, onsort }: Props = $props();
</script>

<th aria-sort={direction} style:width>
  <button class="quiet" aria-label="Sort by {label.toLowerCase()}" onclick={onsort}>
    {label}<span aria-hidden="true">{direction && (direction === "descending" ? "↓" : "↑")}</span>
  </button>
</th>

<style>
  th {
    padding-right: 8px;
  }

  button {
    gap: 3px;
    min-height: 24px;
    margin-left: -4px;
    padding: 0 4px;
    color: inherit;
    font: inherit;
    white-space: nowrap;
  }
</style>
