<!-- @component A sync whose changes are shown first. -->
<script lang="ts">
  import { sentenceCase } from "../lib/format";
  import type { CaStatus, ChangeKind, SyncOutcome, SyncRequest } from "../lib/generated";
  import { PLAIN_SYNC } from "../lib/requests";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import type { Outcome } from "../lib/outcome.svelte";

  const KINDS: ChangeKind[] = ["withdraw", "revoke", "certify", "publish", "replace", "update"];

  interface Props {
    ca: CaStatus;
    outcome: Outcome;
    verb: string;
    options: Partial<SyncRequest>;
    onclose: () => void;
  }
  const { ca, outcome, verb, options, onclose }: Props = $props();

  async function act(task: Task, dry_run: boolean): Promise<SyncOutcome | undefined> {
    return (await task.run("ca_sync", { ...PLAIN_SYNC, ...options, name: ca.name, dry_run }))?.cas[0];
  }
</script>

<Confirm
  title="What this will change"
  {verb}
  danger={verb !== "Sync"}
  {act}
  ondone={(done: SyncOutcome) => outcome.show("Synced.", done)}
  {onclose}
>
  {#snippet effect({ changes, problems, warnings }: SyncOutcome)}
    {#if options.take_over && ca.steps.length === 0}
      <p>This copy publishes again, and the other computer stops at its next sync.</p>
    {/if}
    {#each KINDS as kind (kind)}
      <Lines
        title={sentenceCase(kind)}
        tone={kind === "withdraw" || kind === "revoke" ? "bad" : "plain"}
        lines={changes.filter((change) => change.kind === kind).map((change) => change.what)}
      />
    {/each}
    {#if changes.length === 0 && problems.length === 0}<p>Nothing is due.</p>{/if}
    <Problems {problems} {warnings} />
  {/snippet}
</Confirm>
