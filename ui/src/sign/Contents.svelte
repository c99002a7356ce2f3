<script lang="ts">
  import { pickFiles, pickOne } from "../lib/backend";
  import { count, fileName, union } from "../lib/format";
  import Card from "../parts/Card.svelte";
  import Field from "../parts/Field.svelte";
  import Icon from "../parts/Icon.svelte";

  const SHOWN = 50;

  let { files = $bindable(), text = $bindable() }: { files: string[]; text: string } = $props();

  async function addFiles(): Promise<void> {
    files = union(files, await pickFiles("Choose files to sign"));
  }

  async function addFolder(): Promise<void> {
    const folder = await pickOne("folder", "Choose a folder to sign");
    if (folder) files = union(files, [folder]);
  }
</script>

<Card title="What to sign">
  {#if files.length > 0}
    <ul class="stack tight">
      {#each files.slice(0, SHOWN) as path (path)}
        <li class="row unbroken">
          <span class="row muted"><Icon name="file" /></span>
          <span class="grow" title={path}>{fileName(path)}</span>
          <button
            type="button"
            class="quiet"
            aria-label="Leave out {fileName(path)}"
            onclick={() => (files = files.filter((other) => other !== path))}
          >
            <Icon name="close" />
          </button>
        </li>
      {/each}
      {#if files.length > SHOWN}<li class="muted">and {count(files.length - SHOWN, "more file")}</li>{/if}
    </ul>
  {/if}
  <div class="zone row" class:roomy={files.length === 0}>
    <span class="muted">Drop files here, or</span>
    <button type="button" onclick={addFiles}>Choose files…</button>
    <button type="button" onclick={addFolder}>Choose a folder…</button>
  </div>
  <Field label="Challenge" placeholder="Text that you were asked to sign, if any" bind:value={text} />
  {#if text !== text.trim()}
    <p class="small warn toned">It begins or ends with a space, which will be signed too.</p>
  {/if}
</Card>

<style>
  .zone {
    justify-content: center;
    padding: 10px;
    border: 1.5px dashed var(--edge);
    border-radius: var(--radius);
  }

  .roomy {
    padding-block: 26px;
  }
</style>
