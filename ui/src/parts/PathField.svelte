<!-- @component A file or a folder, which only the system's dialog can fill in. -->
<script lang="ts">
  import { pickOne } from "../lib/backend";
  import { fileName } from "../lib/format";
  import Icon from "./Icon.svelte";

  interface Props {
    label: string;
    kind?: "file" | "folder";
    /** What it means to choose nothing. */
    none?: string;
    value: string | null;
    onchange: (path: string | null) => unknown;
  }
  const { label, kind = "file", none = "None chosen", value, onchange }: Props = $props();

  async function choose(): Promise<void> {
    const path = await pickOne(kind, label);
    if (path) onchange(path);
  }
</script>

<div class="field" role="group" aria-label={label}>
  <span>{label}</span>
  <div class="row unbroken">
    <button type="button" onclick={choose}>Choose…</button>
    <p class:muted={!value} title={value}>{value ? fileName(value) : none}</p>
    {#if value}
      <button type="button" class="quiet" aria-label="Clear" onclick={() => onchange(null)}>
        <Icon name="close" />
      </button>
    {/if}
  </div>
</div>
