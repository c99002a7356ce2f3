<script lang="ts">
  import type { Task } from "../lib/task.svelte";
  import Field from "./Field.svelte";
  import Modal from "./Modal.svelte";

  const { task, prompt, isNew }: { task: Task; prompt: string; isNew: boolean } = $props();

  let passphrase = $state("");
  let repeated = $state("");
  const differs = $derived(isNew && repeated.length >= passphrase.length && repeated !== passphrase);
</script>

<Modal
  title={prompt}
  verb={isNew ? "Set passphrase" : "Unlock"}
  ready={passphrase !== "" && (!isNew || repeated === passphrase)}
  onsubmit={() => task.answer(passphrase)}
  onclose={() => task.cancel()}
>
  <Field label="Passphrase" type="password" bind:value={passphrase} />
  {#if isNew}
    <Field label="Once more" type="password" hint="Nobody can recover it for you." bind:value={repeated} />
  {/if}
  {#if differs || task.refusal}
    <p class="bad toned" role="alert">{task.refusal ?? "The two are not the same."}</p>
  {/if}
</Modal>
