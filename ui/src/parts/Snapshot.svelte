<!-- @component Asks before a large download, and offers a relay in its place where that would do. -->
<script lang="ts">
  import { bytes, visible } from "../lib/format";
  import type { SnapshotAnswer, SnapshotQuestion } from "../lib/generated";
  import type { Task } from "../lib/task.svelte";
  import Field from "./Field.svelte";
  import Modal from "./Modal.svelte";
  import RelayHint from "./RelayHint.svelte";

  const { task, question }: { task: Task; question: SnapshotQuestion } = $props();

  let choice = $derived<SnapshotAnswer["choice"]>(question.refusal ? "relay" : "download");
  let relay = $derived(question.relay ?? "");
  const size = $derived(question.bytes === null ? "over 10 MiB" : bytes(question.bytes));
</script>

<Modal
  title={question.offers_relay ? "rsync is blocked here" : "Download a large snapshot?"}
  verb={choice === "relay" ? "Use the relay" : "Download"}
  ready={choice !== "relay" || relay.trim() !== ""}
  onsubmit={() => task.choose(choice === "relay" ? { choice, relay } : { choice })}
  onclose={() => task.choose({ choice: "decline" })}
>
  <p>{visible(question.message)}</p>
  <label class="check">
    <input type="radio" name="snapshot" value="download" bind:group={choice} />
    <span>
      Download the snapshot: {size}
      <small>It is needed again whenever you have not checked for some hours.</small>
    </span>
  </label>
  {#if question.offers_relay}
    <label class="check">
      <input type="radio" name="snapshot" value="relay" bind:group={choice} />
      <span>Make a quick check through a relay: about 2 MiB <RelayHint /></span>
    </label>
    {#if choice === "relay"}
      <Field
        label="The relay’s address"
        placeholder="https://…"
        flaw={question.refusal ?? undefined}
        bind:value={relay}
      />
    {/if}
    <p class="muted small">Your choice is remembered, and can be changed under Settings.</p>
  {:else}
    <label class="check">
      <input type="radio" name="snapshot" value="download-all" bind:group={choice} />
      <span>Download it, and any others that this answer needs</span>
    </label>
  {/if}
</Modal>
