<!-- @component How a checklist is checked, where that is not the usual way. -->
<script lang="ts">
  import type { SourceOptions } from "../lib/generated";
  import SourceFields from "../parts/SourceFields.svelte";
  import type { Verification } from "./verification.svelte";

  const { check }: { check: Verification } = $props();
  const { request } = $derived(check);
</script>

<SourceFields source={request.source} onchange={(source: SourceOptions) => check.change({ source })} />
<label class="check">
  <input type="checkbox" checked={request.nameless} onchange={() => check.change({ nameless: !request.nameless })} />
  <span>Ignore file names <small>For a checklist that lists content without names.</small></span>
</label>
<label class="check">
  <input
    type="checkbox"
    checked={request.quick}
    onchange={() => check.change({ quick: !request.quick, full: false })}
  />
  <span>Quick check <small>Download far less, by not looking for the registry’s other files.</small></span>
</label>
