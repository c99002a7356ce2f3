<!-- @component Says that something was done, where nothing else on the screen would show it. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import { reveal } from "../lib/reveal";
  import Icon from "./Icon.svelte";

  const { text }: { text: string | null } = $props();
</script>

{#if text}
  <p class="row unbroken" role="status" {@attach reveal}>
    <span class="row good toned"><Icon name="check" /></span>{visible(text)}
  </p>
{/if}
