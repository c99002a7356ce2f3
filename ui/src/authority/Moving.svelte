<!-- @component A move to another repository, while there is one. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import { register } from "../lib/register.svelte";
  import type { CaStatus, Move, MoveAction } from "../lib/generated";
  import type { Outcome } from "../lib/outcome.svelte";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Lines from "../parts/Lines.svelte";
  import Modal from "../parts/Modal.svelte";
  import Step from "../parts/Step.svelte";

  const { ca, outcome }: { ca: CaStatus; outcome: Outcome } = $props();

  const [loading, task] = [new Task(), new Task()];
  let move = $state.raw<Move | null>(null);
  let asked = $state<MoveAction | null>(null);
  const current = $derived(move?.steps.findIndex((step) => !step.done));

  watch(
    () => ca,
    async ({ name }) => {
      const report = await loading.run("ca_move", { name, action: "show" });
      if (report) move = report.move;
    },
  );

  async function act(action: MoveAction): Promise<void> {
    const report = await task.run("ca_move", { name: ca.name, action });
    if (!report) return;
    await outcome.show(action === "call-off" ? "The move is called off." : "The old repository is dropped.", report);
    [move, asked] = [report.move, null];
  }
</script>

{#if loading.problem}<Activity task={loading} />{/if}
{#if move}
  <Card title={move.is_called_off ? "Calling off a move" : "Moving to another repository"}>
    {#snippet actions()}
      {#if move?.can_call_off}<button onclick={() => (asked = "call-off")}>Call it off…</button>{/if}
      {#if move?.can_drop_old}<button onclick={() => (asked = "drop-old")}>Drop it…</button>{/if}
    {/snippet}
    <dl class="facts">
      <dt>Leaving</dt>
      <dd>{visible(move.from)}</dd>
      <dt>{move.is_called_off ? "Staying at" : "Moving to"}</dt>
      <dd>{visible(move.to)}</dd>
    </dl>
    <ol class="stack tight">
      {#each move.steps as { title, done }, index (index)}
        <Step {title} mark={index + 1} {done} isCurrent={index === current} />
      {/each}
    </ol>
    <Lines
      title="Checklists that end with the old key"
      tone="bad"
      lines={move.checklists.map((one) => register.line(one))}
    />
  </Card>
  {#if asked}
    {@const action = asked}
    <Modal
      title={action === "call-off" ? "Call off the move?" : "Drop the repository?"}
      verb={action === "call-off" ? "Call it off" : "Drop it"}
      {task}
      onsubmit={() => act(action)}
      onclose={() => (asked = null)}
    >
      {#if action === "call-off"}
        <p>The CA stays at {visible(move.from)}, and keeps its key and its checklists.</p>
        <p>The new key is revoked, and its files are withdrawn from {visible(move.to)}.</p>
      {:else}
        <p>Holdmark stops asking {visible(move.from)} to withdraw the CA's files.</p>
        <p>They are under a revoked key, so no validator takes them.</p>
      {/if}
    </Modal>
  {/if}
{/if}
