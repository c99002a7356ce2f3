<script lang="ts">
  import { count, visible } from "../lib/format";
  import type { CaStatus, RouteImportReport, RouteOutcome } from "../lib/generated";
  import type { Document } from "../lib/requests";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Lines from "../parts/Lines.svelte";
  import Changes from "./Changes.svelte";
  import Columns from "./Columns.svelte";
  import { size } from "./staging.svelte";

  interface Props {
    ca: CaStatus;
    given: Document;
    ondone: (report: RouteOutcome) => unknown;
    onclose: () => void;
  }
  const { ca, given, ondone, onclose }: Props = $props();

  let skipsUnusable = $state(false);
  let whole = $state(false);
  let sheet = $state<string | null>(null);
  let assigned = $state.raw<Record<number, string>>({});
  /** Outlives the preview, so that the control in use keeps the focus while the next one is made. */
  let reading = $state.raw<RouteImportReport>();
  const isHarmful = $derived(Boolean(reading?.bgp.harms.length));
  const width = $derived(Math.max(0, ...Object.keys(assigned).map(Number)));
  const columns = $derived(Array.from({ length: width }, (_, index) => assigned[index + 1] ?? "auto").join(","));

  async function act(task: Task, dry_run: boolean): Promise<RouteImportReport | undefined> {
    const skip_unusable = dry_run || skipsUnusable;
    const agreed = { accept_harm: isHarmful, previewed: dry_run ? null : (reading?.fingerprint ?? null) };
    const request = { ca: ca.name, ...given, columns, sheet, skip_unusable, whole, dry_run, ...agreed };
    const report = await task.run("route_import", request);
    reading = report ?? reading;
    return report;
  }

  function allows(preview: RouteImportReport): boolean {
    return size(preview) > 0 && ((skipsUnusable && !whole) || preview.unusable.length === 0);
  }
</script>

<Confirm
  title={whole ? "Make these all your ROAs?" : "Import these ROAs?"}
  verb={`${whole ? "Apply" : "Import"} and publish${isHarmful ? " anyway" : ""}`}
  danger={isHarmful}
  variant={[given, columns, sheet, whole]}
  {act}
  {allows}
  {ondone}
  {onclose}
>
  {#snippet lead()}
    {#if reading}
      <p>Read as {reading.format_words}{reading.sheet === null ? "" : `, sheet “${visible(reading.sheet)}”`}.</p>
      <Columns
        {reading}
        {assigned}
        onassign={(chosen: Record<number, string>) => (assigned = chosen)}
        onsheet={(chosen: string) => ([sheet, assigned] = [chosen, {}])}
      />
      <label class="check">
        <input type="checkbox" bind:checked={whole} />
        <span>
          This is the whole list <small>
            Every other ROA is removed. So is every other ASPA, if the list has ASPAs.
          </small>
        </span>
      </label>
    {/if}
  {/snippet}
  {#snippet effect(preview: RouteImportReport)}
    {#if preview.sheet === null && preview.sheets.length > 1}
      <p>Several sheets hold prefixes. Choose the one to import.</p>
    {:else}
      <p>Holdmark understood {count(preview.rows.length, "row")}.</p>
      <Changes report={preview} />
    {/if}
    <Lines
      title="Cannot be used"
      tone="warn"
      lines={preview.unusable.map(({ row, problem }) => `Row ${row}: ${problem.message}`)}
    />
    <Lines title="Passed over" lines={preview.skipped} />
    {#if preview.unusable.length > 0 && preview.rows.length > 0 && !whole}
      <label class="check">
        <input type="checkbox" bind:checked={skipsUnusable} />Leave out the rows that cannot be used
      </label>
    {/if}
  {/snippet}
</Confirm>
