<!-- @component One row in a list of things that can be done. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, detail, children }: { title: string; detail: string; children: Snippet } = $props();
</script>

<div class="row">
  <div class="text">
    <h2>{title}</h2>
    <p class="muted small">{detail}</p>
  </div>
  {@render children()}
</div>

<style>
  .text {
    flex: 1 1 14rem;
  }
</style>
