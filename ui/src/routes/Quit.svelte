<!-- @component Has the shell hold the window while there are staged edits, and asks before they are lost. -->
<script lang="ts">
  import { hold } from "../lib/backend";
  import { cas } from "../lib/cas.svelte";
  import { lead } from "../lib/navigation.svelte";
  import { watch } from "../lib/watch.svelte";
  import Modal from "../parts/Modal.svelte";
  import { unpublished } from "./staging.svelte";

  let { isAsked = $bindable() }: { isAsked: boolean } = $props();

  watch(() => unpublished.size > 0, hold);

  function onclose(): void {
    isAsked = false;
    cas.chosen = [...unpublished][0] ?? cas.chosen;
    if (document.querySelectorAll("dialog[open]").length === 1) void lead("Routes", "ROAs and ASPAs");
  }
</script>

{#if isAsked}
  <Modal title="Quit, and lose your edits?" verb="Discard and quit" danger onsubmit={() => hold(false, true)} {onclose}>
    <p>Routes has edits for {[...unpublished].join(" and ")} that are not published, and not stored anywhere.</p>
  </Modal>
{/if}
