<script lang="ts">
  import { recovery } from "../authority/recovery.svelte";
  import { cas } from "../lib/cas.svelte";
  import { visible } from "../lib/format";
  import type { KeyOwner, KeyProtection, KeysReport, Problem } from "../lib/generated";
  import { onShow } from "../lib/navigation.svelte";
  import { asksFor } from "../lib/remedies";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Done from "../parts/Done.svelte";
  import Modal from "../parts/Modal.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";

  const UNDER: Record<KeyProtection, string> = { keyring: "The system keyring", passphrase: "A passphrase" };

  const [task, protecting] = [new Task(), new Task()];
  let report = $state.raw<KeysReport | undefined>();
  let asked = $state<KeyProtection | null>(null);
  let isDone = $state(false);

  async function protect(under: KeyProtection): Promise<void> {
    const after = await protecting.run("keys_protect", under);
    if (!after) return;
    [report, asked, isDone] = [after, null, true];
    await cas.refresh();
  }

  function ask(under: KeyProtection): void {
    protecting.reset();
    asked = under;
  }

  onShow("Settings", async () => ([isDone, report] = [false, await task.run("keys_status", null)]));
</script>

<Card title="Keys">
  {#snippet actions()}
    <button class="quiet" onclick={() => ask("keyring")}>Use the keyring…</button>
    <button class="quiet" onclick={() => ask("passphrase")}>Set a passphrase…</button>
  {/snippet}
  <Activity {task} />
  <Done text={isDone ? `The keys${report?.problems.length ? " that open" : ""} are sealed anew.` : null} />
  {#if report}
    <p role="status">{visible(report.summary)}</p>
    {#if report.owners.length > 1}
      <Table columns={["Keys of", "Under", "Open"]} rows={report.owners} size={15}>
        {#snippet cells({ name, protection, opens }: KeyOwner)}
          <td class="wraps">{visible(name)}</td>
          <td>{protection ? UNDER[protection] : "Not known"}</td>
          <td>{opens === null ? "Not tried" : opens ? "Yes" : "No"}</td>
        {/snippet}
      </Table>
    {/if}
    <Problems problems={report.problems} warnings={report.warnings}>
      {#snippet fix(problem: Problem)}
        {#if asksFor(problem, "restore-backup")}<button onclick={() => recovery.chooseBackup()}>Restore…</button>{/if}
      {/snippet}
    </Problems>
  {/if}
</Card>

{#if asked}
  {@const under = asked}
  <Modal
    title={under === "keyring" ? "Keep the keys under the system keyring?" : "Keep the keys under a new passphrase?"}
    verb="Seal the keys"
    task={protecting}
    onsubmit={() => protect(under)}
    onclose={() => (asked = null)}
  >
    {#if under === "keyring"}
      <p>They then open whenever you are logged in. If the keyring is ever reset, only a backup brings them back.</p>
    {:else}
      <p>Holdmark then asks for it once each time that it starts. The schedule cannot ask, and needs it in a file.</p>
    {/if}
    <p class="muted">Backups keep their own passphrases.</p>
  </Modal>
{/if}
