<!-- @component Shows what a backup holds and what restoring it does, before anything is published. -->
<script lang="ts">
  import { count, moment, visible } from "../lib/format";
  import type { RestoreAnswer, RestorePlan } from "../lib/generated";
  import { restoration } from "../lib/requests";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Lines from "../parts/Lines.svelte";

  interface Props {
    file: string;
    ondone: (answer: RestoreAnswer) => unknown;
    onclose: () => void;
  }
  const { file, ondone, onclose }: Props = $props();

  let shown = $state.raw<RestorePlan | undefined>();
  let forgotten = $state(false);

  async function act(task: Task, dry_run: boolean): Promise<RestoreAnswer | undefined> {
    // Only what the preview has named is replaced.
    const replace = !dry_run && (shown?.replaces === true || forgotten);
    const answer = await task.run("ca_restore", {
      ...restoration(file),
      stop_other: true,
      replace,
      forgotten,
      dry_run,
    });
    if (dry_run) shown = answer?.plan;
    if (dry_run && !answer && !task.problem) onclose();
    return answer;
  }
</script>

<Confirm
  title="Restore this backup?"
  verb={shown?.replaces ? "Replace and restore" : "Restore"}
  danger={shown?.replaces}
  {act}
  {ondone}
  {onclose}
>
  {#snippet effect({ ca, plan }: RestoreAnswer)}
    <dl class="facts card">
      <dt>CA</dt>
      <dd>{visible(ca.name)}</dd>
      <dt>Made</dt>
      <dd>{moment(plan.made_at)}</dd>
      {#if plan.repository}
        <dt>Repository</dt>
        <dd>{visible(plan.repository)}</dd>
      {/if}
      <dt>Holds</dt>
      <dd>{count(plan.routes, "route")}, {count(plan.checklists, "checklist")}</dd>
    </dl>
    {#each plan.effects as sentence, index (index)}<p>{visible(sentence)}</p>{/each}
    <Lines title="Pending in the backup, and published next" tone="warn" lines={plan.pending} />
    <Lines title="Only in what is set aside" tone="bad" lines={plan.loses} />
    {#if plan.needs_passphrase}
      <label class="check">
        <input type="checkbox" bind:checked={forgotten} />
        <span>
          The passphrase for this computer's keys is forgotten
          <small>Protect this CA anew. Other CAs keep theirs.</small>
        </span>
      </label>
    {/if}
  {/snippet}
</Confirm>
