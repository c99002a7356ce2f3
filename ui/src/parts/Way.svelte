<!-- @component One of several ways to begin, as an item of a list. -->
<script lang="ts">
  import type { IconName } from "../lib/look";
  import Icon from "./Icon.svelte";

  interface Props {
    icon: IconName;
    title: string;
    detail: string;
    verb: string;
    disabled?: boolean;
    onclick: () => unknown;
  }
  const { icon, title, detail, verb, disabled, onclick }: Props = $props();
</script>

<li class="row unbroken">
  <span class="mark"><Icon name={icon} size={22} /></span>
  <div class="grow">
    <h2>{title}</h2>
    <p class="muted">{detail}</p>
  </div>
  <button {disabled} {onclick}>{verb}</button>
</li>

<style>
  li {
    gap: 14px;
    padding-bottom: 4px;
  }

  .mark {
    display: flex;
    padding: 10px;
    border-radius: 50%;
    background: var(--accent-soft);
    color: var(--accent-text);
  }

  button {
    flex: none;
    min-width: 100px;
  }
</style>
