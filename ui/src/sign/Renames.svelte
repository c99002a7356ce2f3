<!-- @component The files that cannot be listed under their own names, each with the name that it gets. -->
<script lang="ts">
  import { fileName } from "../lib/format";
  import type { Renaming } from "../lib/generated";
  import Table from "../parts/Table.svelte";

  let { renamed, names = $bindable() }: { renamed: Renaming[]; names: Record<string, string> } = $props();
</script>

{#if renamed.length > 0}
  <p class="small warn toned">
    A checklist can list only names of A to Z, digits, “.”, “_” and “-”. The recipient gets these under another name.
  </p>
  <Table columns={["File", "Signed as"]} rows={renamed} size={5}>
    {#snippet cells({ source, name }: Renaming)}
      <td class="wraps" title={source}>{fileName(source)}</td>
      <td>
        <input
          aria-label="Sign {fileName(source)} as"
          autocomplete="off"
          spellcheck="false"
          bind:value={() => names[source] ?? name, (typed) => (names[source] = typed)}
        />
      </td>
    {/snippet}
  </Table>
{/if}

<style>
  input {
    width: 100%;
  }
</style>
