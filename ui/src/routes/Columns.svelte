<!-- @component How a list was read, with the means to overrule it: the sheet, and what each column holds. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import type { RouteImportReport, ListColumn } from "../lib/generated";

  interface Props {
    reading: RouteImportReport;
    /** By the number of the column. */
    assigned: Record<number, string>;
    onassign: (assigned: Record<number, string>) => void;
    onsheet: (sheet: string) => void;
  }
  const { reading, assigned, onassign, onsheet }: Props = $props();

  const ASSIGNABLE: Record<string, string> = {
    prefix: "Prefix",
    asn: "Origin AS",
    "max-length": "Max length",
    length: "Prefix length",
    ignore: "Ignore",
  };
  const TOLD: Partial<Record<string, string>> = {
    "end-address": "Last address",
    status: "Status",
    announcement: "Seen in BGP",
    remark: "Note",
    until: "End",
    unrelated: "Not needed",
    unknown: "Not known",
  };

  const title = ({ heading, number }: ListColumn): string => visible(heading) || `Column ${number}`;
  const words = (meaning: string): string => ASSIGNABLE[meaning] ?? TOLD[meaning] ?? meaning;

  /** The other columns keep what they show, unless this one takes it from them. */
  function assign(number: number, meaning: string): void {
    const shown = reading.columns.flatMap((column) =>
      column.number !== null && column.meaning in ASSIGNABLE ? [[column.number, column.meaning] as const] : [],
    );
    const kept = Object.entries({ ...Object.fromEntries(shown), ...assigned });
    const others = kept.filter(([, held]) => held !== meaning || held === "ignore");
    onassign({ ...Object.fromEntries(others), [number]: meaning });
  }
</script>

{#if reading.sheets.length > 1}
  <label class="row">
    Sheet
    <select
      aria-label="Sheet"
      value={reading.sheet ?? ""}
      onchange={({ currentTarget }) => onsheet(currentTarget.value)}
    >
      <option value="" disabled>Choose one…</option>
      {#each reading.sheets as sheet, index (index)}<option value={sheet}>{visible(sheet)}</option>{/each}
    </select>
  </label>
{/if}
{#if reading.columns.length > 0}
  <div class="columns">
    {#each reading.columns as column, index (index)}
      {@const { number, meaning, sample } = column}
      <div class="column">
        <strong title={title(column)}>{title(column)}</strong>
        <span class="mono muted" title={visible(sample)}>{visible(sample) || "–"}</span>
        {#if number === null}
          <span>{words(meaning)}</span>
        {:else}
          <select
            aria-label="What {title(column)} holds"
            value={meaning in ASSIGNABLE ? meaning : "auto"}
            onchange={({ currentTarget }) => assign(number, currentTarget.value)}
          >
            <option value="auto">{TOLD[meaning] ?? "Automatic"}</option>
            {#each Object.entries(ASSIGNABLE) as [value, label] (value)}<option {value}>{label}</option>{/each}
          </select>
        {/if}
      </div>
    {/each}
  </div>
{/if}

<style>
  .columns {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(128px, 1fr));
    gap: 12px;
  }

  .column {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 2px;
  }

  .column > :is(strong, span) {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
