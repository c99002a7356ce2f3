<script lang="ts">
  import { fileName, union } from "../lib/format";
  import type { FileRow } from "../lib/generated";
  import Card from "../parts/Card.svelte";
  import Challenge from "../parts/Challenge.svelte";
  import Icon from "../parts/Icon.svelte";
  import FileRows from "./FileRows.svelte";
  import type { Verification } from "./verification.svelte";

  const { check, onadd }: { check: Verification; onadd: () => unknown } = $props();
  const { request, report } = $derived(check);

  const rows = $derived(report?.files ?? []);
  const supplied = $derived([...request.files, ...request.data]);
  let isTyping = $state(false);
  const lacksNameless = $derived(rows.some((row) => row.status === "not-supplied" && row.name.startsWith("(")));
  const hasChallenge = $derived(isTyping || lacksNameless || request.text !== null);
  let text = $derived(request.text ?? "");

  function without(path: string): { files: string[]; data: string[] } {
    const other = (found: string): boolean => found !== path;
    return { files: request.files.filter(other), data: request.data.filter(other) };
  }

  function onsubmit(event: Event): void {
    event.preventDefault();
    void check.change({ text: text || null });
  }
</script>

{#snippet remove(path: string)}
  <button class="quiet" aria-label="Leave out {fileName(path)}" onclick={() => check.change(without(path))}>
    <Icon name="close" />
  </button>
{/snippet}

<Card title="Files">
  {#snippet actions()}
    {#if !hasChallenge}
      <button class="quiet" onclick={() => (isTyping = true)}>Type a challenge</button>
    {/if}
    <button class="quiet" onclick={onadd}>Add files…</button>
  {/snippet}
  {#if report && rows.length > 0}
    <FileRows {report}>
      {#snippet before({ status, location }: FileRow)}
        {#if location && status === "listed-nameless"}
          <button
            class="quiet"
            onclick={() => check.change({ ...without(location), data: union(request.data, [location]) })}
          >
            Check without its name
          </button>
        {/if}
      {/snippet}
      {#snippet after({ location }: FileRow)}
        {#if location && supplied.includes(location)}{@render remove(location)}{/if}
      {/snippet}
    </FileRows>
  {:else}
    <ul class="files divided">
      {#each supplied as path (path)}
        <li class="row"><span class="grow">{fileName(path)}</span>{@render remove(path)}</li>
      {/each}
    </ul>
  {/if}
  {#if hasChallenge}
    <form class="stack tight" {onsubmit}>
      <Challenge placeholder="Exactly as you gave it" focused={isTyping} bind:value={text} />
      <div><button>Check the text</button></div>
    </form>
  {/if}
</Card>
