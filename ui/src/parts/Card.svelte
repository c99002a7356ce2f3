<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, actions, children }: { title: string; actions?: Snippet; children: Snippet } = $props();
</script>

<section class="card stack">
  <div class="row">
    <h2>{title}</h2>
    {@render actions?.()}
  </div>
  {@render children()}
</section>

<style>
  section {
    gap: 10px;
  }

  h2 {
    margin-right: auto;
  }
</style>
