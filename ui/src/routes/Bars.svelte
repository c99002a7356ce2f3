<!-- @component Each block of addresses, with a labelled bar for each announcement and ROA in it. A block in good order is folded. -->
<script lang="ts">
  import { count, number } from "../lib/format";
  import type { BgpPicture, Block, Mark } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Card from "../parts/Card.svelte";
  import Pager from "../parts/Pager.svelte";
  import { ORIGIN_STATES, ROA_STATES } from "./states";

  const [BLOCKS, BARS] = [8, 16];
  const WORST_FIRST: Tone[] = ["bad", "warn", "plain", "good"];

  interface Bar extends Mark {
    label: string;
    state: [string, Tone];
  }

  const { report }: { report: BgpPicture } = $props();

  let wanted = $state(0);
  const offset = $derived(wanted < report.blocks.length ? wanted : 0);
  const blocks = $derived(report.blocks.map(draw).sort((a, b) => a.trouble - b.trouble));
  const rank = ({ state }: Bar): number => WORST_FIRST.indexOf(state[1]);
  const shown = (tone: Tone): Tone => (report.practice && tone === "good" ? "practice" : tone);

  /** Its `trouble` is the rank of its worst announcement. */
  function draw(block: Block): { prefix: string; bars: Bar[]; all: number; trouble: number; summary: string } {
    const routes = block.announcements.flatMap((mark): Bar[] => {
      const row = report.announcements[mark.row];
      return row ? [{ ...mark, label: `${row.prefix} from ${row.origin}`, state: ORIGIN_STATES[row.state] }] : [];
    });
    const roas = block.roas.flatMap((mark): Bar[] => {
      const row = report.roas[mark.row];
      return row
        ? [{ ...mark, label: `ROA ${row.prefix}-${row.max_length}, ${row.asn}`, state: ROA_STATES[row.state] }]
        : [];
    });
    const all = [...roas, ...routes].sort((a, b) => rank(a) - rank(b));
    const bars = all.slice(0, BARS).sort((a, b) => a.start - b.start || b.width - a.width);
    const troubled = routes.filter(({ state }) => state[1] !== "good").length;
    const state =
      troubled > 0
        ? `${number(troubled)} of ${count(routes.length, "announcement")} not shown to be valid`
        : count(routes.length, "valid announcement");
    const trouble = Math.min(WORST_FIRST.length - 1, ...routes.map(rank));
    return {
      prefix: block.prefix,
      bars,
      all: all.length + block.undrawn,
      trouble,
      summary: `${state}, ${count(roas.length, "ROA")}`,
    };
  }
</script>

<Card title="Block by block">
  {#each blocks.slice(offset, offset + BLOCKS) as { prefix, bars, all, trouble, summary } (prefix)}
    <details class="block" open={WORST_FIRST[trouble] !== "good"}>
      <summary><strong class="mono">{prefix}</strong> {summary}</summary>
      <ul>
        {#each bars as { label, state: [words, tone], start, width }, index (index)}
          <li class={shown(tone)}>
            <span class="mono small">{label}</span>
            <span class="track" aria-hidden="true">
              <span class="mark" style:--start={start} style:--width={width}></span>
            </span>
            <span class="small toned">{words}</span>
          </li>
        {/each}
      </ul>
      {#if all > bars.length}<small>
          {number(all - bars.length)} more, none of them worse, are in the tables.
        </small>{/if}
    </details>
  {/each}
  <Pager total={blocks.length} size={BLOCKS} {offset} onmove={(to: number) => (wanted = to)} />
</Card>

<style>
  strong {
    margin-right: 6px;
    color: var(--text);
  }

  ul {
    display: grid;
    grid-template-columns: fit-content(55%) minmax(60px, 1fr) auto;
    align-items: center;
    gap: 3px 12px;
  }

  li {
    display: grid;
    grid-column: 1 / -1;
    grid-template-columns: subgrid;
    align-items: center;
  }

  .mono {
    overflow-wrap: anywhere;
  }

  .track {
    position: relative;
    height: 12px;
    border-radius: 3px;
    background: var(--sunken);
  }

  /* A /48 in a /32 is far less than a pixel, which is why the label stands apart. */
  .mark {
    position: absolute;
    inset-block: 0;
    left: min(var(--start) * 100%, 100% - 6px);
    width: max(var(--width) * 100%, 6px);
    border-radius: 3px;
    background: var(--tone);
  }
</style>
