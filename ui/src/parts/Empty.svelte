<!-- @component What a screen shows before it has anything: what it is for, and how to begin. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import type { IconName } from "../lib/look";
  import Icon from "./Icon.svelte";

  interface Props {
    icon: IconName;
    title: string;
    detail: string;
    takesDrops?: boolean;
    children?: Snippet;
  }
  const { icon, title, detail, takesDrops = false, children }: Props = $props();
</script>

<div class="empty" class:takesDrops>
  <span><Icon name={icon} size={32} /></span>
  <h2>{title}</h2>
  <p class="muted">{detail}</p>
  <div class="row">{@render children?.()}</div>
</div>

<style>
  .empty {
    display: grid;
    place-content: center;
    justify-items: center;
    gap: 8px;
    min-height: min(56vh, 420px);
    padding: 24px;
    text-align: center;
  }

  .takesDrops {
    border: 1.5px dashed var(--edge);
    border-radius: 14px;
    background: var(--card);
  }

  span {
    display: flex;
    margin-bottom: 6px;
    padding: 16px;
    border-radius: 50%;
    background: var(--accent-soft);
    color: var(--accent-text);
  }

  h2 {
    font-size: 1.2rem;
  }

  p {
    max-width: 30rem;
  }

  .row {
    justify-content: center;
    margin-top: 10px;
  }
</style>
