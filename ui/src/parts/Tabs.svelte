<script lang="ts" generics="Name extends string">
  let { label, names, value = $bindable() }: { label: string; names: readonly Name[]; value: Name } = $props();
</script>

<div role="group" aria-label={label}>
  {#each names as name (name)}
    <button type="button" aria-pressed={name === value} onclick={() => (value = name)}>{name}</button>
  {/each}
</div>

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    gap: 2px;
    width: fit-content;
    padding: 3px;
    border-radius: 9px;
    background: var(--hover);
  }

  button {
    min-height: 28px;
    border: none;
    background: none;
    outline-offset: 0;
  }

  button[aria-pressed="true"],
  button[aria-pressed="true"]:hover {
    background: var(--raised);
    box-shadow: 0 1px 2px rgb(0 0 0 / 14%);
  }
</style>
