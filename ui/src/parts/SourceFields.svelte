<!-- @component Where RPKI objects come from, for verifying and for validating. -->
<script lang="ts">
  import { pickFiles } from "../lib/backend";
  import { fileName, given, union } from "../lib/format";
  import type { SourceOptions } from "../lib/generated";
  import Field from "./Field.svelte";
  import Icon from "./Icon.svelte";
  import PathField from "./PathField.svelte";

  interface Props {
    source: SourceOptions;
    onchange: (source: SourceOptions) => unknown;
    /** For a question about this moment, which another time or the cache cannot answer. */
    isForNow?: boolean;
  }
  const { source, onchange, isForNow = false }: Props = $props();

  let at = $derived(source.at ?? "");

  function change(part: Partial<SourceOptions>): void {
    onchange({ ...source, ...part });
  }

  async function addAnchors(): Promise<void> {
    const tals = await pickFiles("Trust anchor locators");
    if (tals.length > 0) change({ tals: union(source.tals, tals) });
  }
</script>

<div class="columns">
  <div class="field" role="group" aria-label="Trust anchors">
    <span>Trust anchors</span>
    <div class="row unbroken">
      <button onclick={addAnchors}>Choose…</button>
      {#if source.tals.length > 0}
        <p>{source.tals.map(fileName).join(", ")}</p>
        <button class="quiet" aria-label="Clear" onclick={() => change({ tals: [] })}><Icon name="close" /></button>
      {:else}
        <p class="muted">Those in Settings</p>
      {/if}
    </div>
  </div>
  <PathField
    label="Mirror folder"
    kind="folder"
    none="The repositories"
    value={source.mirror}
    onchange={(mirror: string | null) => change({ mirror })}
  />
  {#if !isForNow}<Field
      label="At another time"
      placeholder="e.g. 2026-03-01 12:00"
      bind:value={at}
      onchange={() => change({ at: given(at) })}
    />{/if}
</div>
{#if !isForNow}<label class="check">
    <input type="checkbox" checked={source.offline} onchange={() => change({ offline: !source.offline })} />
    <span>Work offline <small>Use only the cache, or the objects in an evidence zip.</small></span>
  </label>{/if}
