<!-- @component A CA's own ROAs, or the published ones for some resources, compared with the dump at hand. -->
<script lang="ts">
  import { count } from "../lib/format";
  import type { BgpPicture, SourceOptions } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { departures, USUAL_SOURCE } from "../lib/requests";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Field from "../parts/Field.svelte";
  import Problems from "../parts/Problems.svelte";
  import SourceFields from "../parts/SourceFields.svelte";
  import Bars from "./Bars.svelte";
  import Dump from "./Dump.svelte";
  import { dump } from "./dump.svelte";
  import Findings from "./Findings.svelte";
  import type { Staging } from "./staging.svelte";
  import Suggestions from "./Suggestions.svelte";

  interface Props {
    /** It is compared again whenever this is another object. */
    subject: { ca?: string; resources?: string } | null;
    /** Where a CA's suggestions go. */
    staging?: Staging;
    /** Given, only the banner shows, with a button that calls this. */
    onmore?: (() => unknown) | undefined;
    report?: BgpPicture | undefined;
  }
  let { subject, staging, onmore, report = $bindable() }: Props = $props();

  const task = new Task();
  let source = $state.raw(USUAL_SOURCE);
  let floor = $state("");
  let min_peers = $state<number | null>(null);
  const isWatched = $derived(report?.resources.join() === dump.status?.watched.join());

  watch(() => [subject, dump.version, source, min_peers], compare);

  async function compare(): Promise<void> {
    // A CA's own report stays while it is made again, which takes a moment and happens with every sync.
    if (!subject?.ca || !dump.isAtHand) report = undefined;
    if (!subject || !dump.isAtHand) return task.reset();
    const { ca = null, resources = null } = subject;
    const rest = { dumps: [], download: false, check: false, suggest: null, force: false };
    const found = await task.run("bgp", { ca, resources, min_peers, source, ...rest });
    if (found || !task.busy) report = found;
  }

  function setFloor(): void {
    min_peers = /^\d{1,4}$/.test(floor.trim()) ? Number(floor) : null;
    floor = String(min_peers ?? "");
  }

  function tone({ announcements, practice, in_effect }: BgpPicture): Tone {
    const states = new Set(announcements.map(({ state }) => state));
    if (states.has("invalid-origin") || states.has("invalid-length")) return "bad";
    if (states.has("undetermined") || states.has("not-found") || !in_effect) return "warn";
    return states.size === 0 ? "plain" : practice ? "practice" : "good";
  }

  function detail({ ca, left_out, min_peers }: BgpPicture): string {
    const whose = ca ? `By the ROAs of ${ca}.` : "By the ROAs that are published now.";
    const faint = `Left out: ${count(left_out, "announcement")} seen by fewer than ${count(min_peers, "peer")}.`;
    return [whose, ...departures(source).map((words) => `${words}.`), ...(left_out > 0 ? [faint] : [])].join(" ");
  }
</script>

<Activity {task} doing="Comparing" />
{#if report}
  <Banner tone={tone(report)} headline={report.headline} detail={detail(report)}>
    {#if onmore}
      <button class="whole" onclick={onmore}>See BGP</button>
    {:else if !report.ca}
      {@const resources = isWatched ? "" : report.resources.join("\n")}
      <button disabled={dump.task.busy} onclick={() => dump.watch(true, resources)}>
        {isWatched ? "Stop watching these" : "Watch daily"}
      </button>
    {/if}
  </Banner>
{/if}
{#if !onmore}
  {#if report}
    <Problems warnings={report.warnings} />
    <Suggestions {report} {staging} />
    <Findings {report} />
    {#if report.blocks.length > 0}<Bars {report} />{/if}
  {/if}
  <Dump />
  <details>
    <summary>Options</summary>
    <div class="card stack">
      <div class="columns">
        <Field
          label="Fewest peers"
          hint="What fewer of RIS's peers see is left out."
          placeholder="5"
          inputmode="numeric"
          bind:value={floor}
          onchange={setFloor}
        />
      </div>
      {#if !staging}<SourceFields {source} onchange={(chosen: SourceOptions) => (source = chosen)} />{/if}
    </div>
  </details>
{/if}
