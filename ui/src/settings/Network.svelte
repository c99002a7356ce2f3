<!-- @component The way out through a firewall: the proxy, the relay, and a test of both. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { given, visible } from "../lib/format";
  import type { ConnectionTest, NetworkChange, NetworkStatus, RelayUse } from "../lib/generated";
  import { onLed, onShow } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import Option from "../parts/Option.svelte";
  import Problems from "../parts/Problems.svelte";
  import RelayHint from "../parts/RelayHint.svelte";
  import Tested from "./Tested.svelte";

  const { children }: { children: Snippet } = $props();

  const USES: Record<RelayUse, string> = {
    ask: "Where rsync is blocked, ask me",
    never: "Where rsync is blocked, download the snapshot",
    "when-blocked": "Where rsync is blocked, make a quick check through the relay",
    always: "Take everything through the relay",
  };

  const [task, saving, testing] = [new Task(), new Task(), new Task()];
  let status = $state.raw<NetworkStatus | undefined>();
  let test = $state.raw<ConnectionTest | undefined>();
  let proxy = $state<{ address: string; user: string; password: string } | null>(null);
  let relay = $state<{ address: string; when: RelayUse } | null>(null);
  let testButton = $state<HTMLElement>();

  const needsRelay = (when: RelayUse): boolean => when === "when-blocked" || when === "always";

  function editProxy(): void {
    saving.reset();
    proxy = { address: status?.proxy ?? "", user: status?.proxy_user ?? "", password: "" };
  }

  function editRelay(): void {
    saving.reset();
    relay = { address: status?.relay ?? "", when: status?.relay_use ?? "ask" };
  }

  async function save(change: NetworkChange): Promise<void> {
    const after = await saving.run("network_change", change);
    if (!after) return;
    testing.reset();
    [status, test, proxy, relay] = [after, undefined, null, null];
  }

  async function runTest(): Promise<void> {
    test = undefined;
    test = await testing.run("network_test", { tals: [] });
  }

  onShow("Settings", async () => (status = (await task.run("network_status", null)) ?? status));
  onLed("Settings", (place) => {
    testButton?.focus();
    testButton?.scrollIntoView({ block: "center" });
    if (place === "test") void runTest();
  });
</script>

<Card title="Network">
  {#snippet actions()}
    <button class="quiet" bind:this={testButton} onclick={runTest}>Test the connection</button>
  {/snippet}
  <Activity {task} />
  <Activity task={testing} doing="Testing" />
  {#if test}<Tested {test} />{/if}
  {#if status}
    {@const { proxy_in_use, proxy_user, relay_use } = status}
    <Problems problems={status.problems} warnings={status.warnings} />
    <Option title="Proxy" detail={visible(`${proxy_in_use ?? "None"}${proxy_user ? `, as ${proxy_user}` : ""}`)}>
      <button onclick={editProxy}>Set a proxy…</button>
    </Option>
    <Option title="Relay" detail={visible(`${USES[relay_use]}${needsRelay(relay_use) ? ` ${status.relay}` : ""}`)}>
      <button onclick={editRelay}>Set a relay…</button>
    </Option>
  {/if}
  {@render children()}
</Card>

{#if proxy}
  {@const { address, user, password } = proxy}
  <Modal
    title="Proxy"
    verb="Save"
    task={saving}
    onsubmit={() => save({ set: "proxy", address: given(address), user: given(user), password: password || null })}
    onclose={() => (proxy = null)}
  >
    <Field
      label="Address"
      placeholder="e.g. proxy.example.net:3128"
      hint="For SOCKS, start with socks5://. Leave it empty to follow the system."
      bind:value={proxy.address}
    />
    <Field label="User" hint="Only if the proxy wants a login." bind:value={proxy.user} />
    <Field
      label="Password"
      type="password"
      hint={`${status?.proxy_user ? "Leave it empty to keep the one that is stored. " : ""}It is kept encrypted, also for the command line and the schedule.`}
      bind:value={proxy.password}
    />
  </Modal>
{/if}

{#if relay}
  {@const { address, when } = relay}
  <Modal
    title="Relay"
    verb="Save"
    task={saving}
    onsubmit={() => save({ set: "relay", address: given(address), when })}
    onclose={() => (relay = null)}
  >
    <p>A registry’s snapshot has hundreds of megabytes, and a quick check through a relay about two.</p>
    <RelayHint />
    {#each Object.entries(USES) as [value, label] (value)}
      <label class="check">
        <input type="radio" name="relay" {value} bind:group={relay.when} /><span>{label}</span>
      </label>
    {/each}
    <Field label="The relay’s address" placeholder="https://…" bind:value={relay.address} />
  </Modal>
{/if}
