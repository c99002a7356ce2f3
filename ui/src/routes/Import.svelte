<script lang="ts">
  import { count } from "../lib/format";
  import type { CaStatus, RoaImportReport, RouteEditReport } from "../lib/generated";
  import type { Document } from "../lib/requests";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Lines from "../parts/Lines.svelte";
  import Changes from "./Changes.svelte";
  import { size } from "./staging.svelte";

  interface Props {
    ca: CaStatus;
    given: Document;
    ondone: (report: RouteEditReport) => unknown;
    onclose: () => void;
  }
  const { ca, given, ondone, onclose }: Props = $props();

  let skipsUnusable = $state(false);

  function act(task: Task, dry_run: boolean): Promise<RoaImportReport | undefined> {
    return task.run("roa_import", { ca: ca.name, ...given, skip_unusable: dry_run || skipsUnusable, dry_run });
  }

  function allows(preview: RoaImportReport): boolean {
    return size(preview) > 0 && (skipsUnusable || preview.unusable.length === 0);
  }
</script>

<Confirm title="Import these ROAs?" verb="Import and publish" variant={given} {act} {allows} {ondone} {onclose}>
  {#snippet effect(preview: RoaImportReport)}
    <p>Holdmark understood {count(preview.rows.length, "row")}.</p>
    <Changes report={preview} />
    <Lines
      title="Cannot be used"
      tone="warn"
      lines={preview.unusable.map(({ row, problem }) => `Row ${row}: ${problem.message}`)}
    />
    <Lines title="Passed over" lines={preview.skipped} />
    {#if preview.unusable.length > 0 && preview.rows.length > 0}
      <label class="check">
        <input type="checkbox" bind:checked={skipsUnusable} />Leave out the rows that cannot be used
      </label>
    {/if}
  {/snippet}
</Confirm>
