<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, actions, children }: { title: string; actions?: Snippet; children: Snippet } = $props();
</script>

<div class="page stack">
  <header class="row">
    <h1>{title}</h1>
    {@render actions?.()}
  </header>
  {@render children()}
</div>

<style>
  .page {
    max-width: 1040px;
    margin: 0 auto;
    padding: 20px clamp(16px, 2.6vw, 32px) 28px;
  }

  header {
    min-height: 36px;
  }

  h1 {
    margin-right: auto;
  }
</style>
