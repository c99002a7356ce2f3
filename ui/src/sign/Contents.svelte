<script lang="ts">
  import type { Snippet } from "svelte";
  import { pickFiles, pickOne } from "../lib/backend";
  import { count, fileName, union } from "../lib/format";
  import Card from "../parts/Card.svelte";
  import Challenge from "../parts/Challenge.svelte";
  import Icon from "../parts/Icon.svelte";

  const SHOWN = 50;

  interface Props {
    files: string[];
    text: string;
    /** What is to be said of the files. */
    children: Snippet;
  }
  let { files = $bindable(), text = $bindable(), children }: Props = $props();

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
  {@render children()}
  <div class="zone row" class:roomy={files.length === 0}>
    <span class="muted">Drop files here, or</span>
    <button type="button" onclick={addFiles}>Choose files…</button>
    <button type="button" onclick={addFolder}>Choose a folder…</button>
  </div>
  <Challenge placeholder="Text that you were asked to sign, if any" bind:value={text} />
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
