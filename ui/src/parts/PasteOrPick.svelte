<!-- @component A document that is pasted, picked or dropped. -->
<script lang="ts">
  import { pickOne } from "../lib/backend";
  import { given } from "../lib/format";
  import type { Document } from "../lib/requests";

  const { label, ongiven }: { label: string; ongiven: (document: Document) => unknown } = $props();
  let text = $state("");

  async function choose(): Promise<void> {
    const file = await pickOne("file", label);
    if (file) ongiven({ file, text: "" });
  }
</script>

<textarea
  class="mono"
  rows="3"
  aria-label={label}
  placeholder="Paste it here, or drop its file"
  spellcheck="false"
  bind:value={text}></textarea>
<div class="row">
  <button type="button" onclick={choose}>Choose the file…</button>
  {#if given(text)}<button type="button" class="primary" onclick={() => ongiven({ file: null, text })}>
      Preview…
    </button>{/if}
</div>
