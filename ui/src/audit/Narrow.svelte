<!-- @component What to look for in a CCR. Each search reads the files again, so it waits for Enter. -->
<script lang="ts">
  let { verb, text = $bindable(), onask }: { verb: string; text: string; onask: () => unknown } = $props();

  function onsubmit(event: Event): void {
    event.preventDefault();
    onask();
  }
</script>

<form class="row unbroken" {onsubmit}>
  <input
    class="grow"
    aria-label="{verb} by"
    placeholder="A prefix, an AS number or a repository"
    spellcheck="false"
    bind:value={text}
  />
  <button>{verb}</button>
</form>

<style>
  form {
    flex: 1 1 18rem;
  }
</style>
