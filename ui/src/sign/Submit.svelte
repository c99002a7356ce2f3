<!-- @component The end of a form: what it still lacks or which CA will sign, and its button. -->
<script lang="ts">
  import type { CaStatus } from "../lib/generated";
  import type { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";

  interface Props {
    task: Task;
    doing: string;
    ca: CaStatus | undefined;
    lacking: string | null;
    /** What else the form has chosen, which may be out of sight. */
    terms?: string;
    verb: string;
  }
  const { task, doing, ca, lacking, terms = "", verb }: Props = $props();
</script>

<!-- A refusal must not cover the field that it is about. -->
<div class="submit stack" class:floating={!task.problem}>
  <Activity {task} {doing} />
  {#if ca?.kind === "imported"}
    <p class="small warn toned">
      This cannot be revoked: the key is imported, and Krill has no command for it either. So keep its life short.
    </p>
  {/if}
  <div class="row end unbroken">
    {#if ca?.kind === "practice"}<span class="badge practice">Practice</span>{/if}
    <small>{lacking ?? (ca ? `Signs with the CA “${ca.name}”${terms}.` : "It will be written unsigned.")}</small>
    <button class="primary" disabled={lacking !== null || task.busy}>{verb}</button>
  </div>
</div>

<style>
  .floating {
    position: sticky;
    bottom: 0;
  }

  /* So that a field which takes the focus is not scrolled to behind it. */
  :global(form:has(.submit) :is(input, textarea, summary)) {
    scroll-margin-bottom: 64px;
  }

  .submit {
    margin: -10px 0;
    padding: 10px 0;
    background: var(--page);
  }

  button {
    min-width: 110px;
  }
</style>
