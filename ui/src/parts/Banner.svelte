<!-- @component The one line that says how things stand. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { visible } from "../lib/format";
  import type { IconName, Tone } from "../lib/look";
  import Icon from "./Icon.svelte";

  interface Props {
    tone: Tone;
    icon?: IconName;
    headline: string;
    detail?: string;
    children?: Snippet;
  }
  const { tone, icon, headline, detail, children }: Props = $props();
</script>

<div class="banner {tone}">
  <Icon name={icon ?? (tone === "plain" ? "info" : tone)} size={34} />
  <div class="grow" role="status">
    <h2 class:long={headline.length > 60}>{visible(headline)}</h2>
    {#if detail}<p>{visible(detail)}</p>{/if}
  </div>
  {@render children?.()}
</div>

<style>
  .banner {
    display: flex;
    align-items: center;
    gap: 14px;
    padding: 14px 16px;
    border: 1px solid color-mix(in srgb, var(--tone) 35%, transparent);
    border-radius: var(--radius);
    background: var(--tone-soft);
    color: var(--tone);
  }

  .banner.practice {
    border: 1px dashed var(--tone);
  }

  h2 {
    font-size: 1.25rem;
    font-weight: 650;
    line-height: 1.35;
  }

  h2.long {
    font-size: 1.07rem;
  }

  p,
  .plain h2,
  .banner :global(button:not(.primary)) {
    color: var(--text);
  }
</style>
