<script lang="ts">
  import { fileName, union, visible } from "../lib/format";
  import type { FileRow, FileStatus } from "../lib/generated";
  import type { IconName, Tone } from "../lib/look";
  import Card from "../parts/Card.svelte";
  import Icon from "../parts/Icon.svelte";
  import Pager from "../parts/Pager.svelte";
  import type { Verification } from "./verification.svelte";

  const SIZE = 25;
  const STATUSES: Record<FileStatus, [string, Tone, IconName]> = {
    matches: ["Matches", "good", "good"],
    changed: ["Changed", "bad", "bad"],
    "not-listed": ["Not listed", "bad", "bad"],
    renamed: ["Same content under another name", "bad", "warn"],
    "listed-nameless": ["Listed without a name", "bad", "warn"],
    "listed-by-name": ["Listed only with a name", "bad", "warn"],
    "not-supplied": ["Not supplied", "plain", "missing"],
  };

  const { check, onadd }: { check: Verification; onadd: () => unknown } = $props();
  const { request, report } = $derived(check);

  const fails = (row: FileRow): number => Number(STATUSES[row.status][1] === "bad");
  const rows = $derived((report?.files ?? []).toSorted((a, b) => fails(b) - fails(a)));
  /** A file that matches an unproven or a practice checklist has passed nothing. */
  const matchTone = $derived(
    !report?.resources_validated ? "plain" : report.practice || report.test_bed ? "practice" : "good",
  );
  const supplied = $derived([...request.files, ...request.data]);
  let wanted = $state(0);
  const offset = $derived(wanted < rows.length ? wanted : 0);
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
  <ul class="files divided">
    {#each rows.slice(offset, offset + SIZE) as { name, status, digest, location, listed_as }, index (index)}
      {@const [words, tone, icon] = STATUSES[status]}
      <li class="row {tone === 'good' ? matchTone : tone}">
        <span class="row toned"><Icon name={icon} /></span>
        <span class="name" title="SHA-256 {digest}">{visible(name)}</span>
        {#if location && status === "renamed" && listed_as}
          <button
            class="quiet"
            onclick={() => check.change({ checked_as: { ...request.checked_as, [location]: listed_as } })}
          >
            Check as {visible(listed_as)}
          </button>
        {:else if location && status === "listed-nameless"}
          <button
            class="quiet"
            onclick={() => check.change({ ...without(location), data: union(request.data, [location]) })}
          >
            Check without its name
          </button>
        {/if}
        <span class="toned">{words}</span>
        {#if location && supplied.includes(location)}{@render remove(location)}{/if}
      </li>
    {:else}
      {#each supplied as path (path)}
        <li class="row"><span class="name">{fileName(path)}</span>{@render remove(path)}</li>
      {/each}
    {/each}
  </ul>
  <Pager total={rows.length} size={SIZE} {offset} onmove={(to: number) => (wanted = to)} />
  {#if hasChallenge}
    <form class="row" {onsubmit}>
      <label for="challenge">Challenge</label>
      <input
        id="challenge"
        class="grow"
        placeholder="Exactly as you gave it"
        autocomplete="off"
        spellcheck="false"
        bind:value={text}
        {@attach isTyping && ((input: HTMLInputElement) => input.focus())}
      />
      <button>Check the text</button>
    </form>
  {/if}
</Card>

<style>
  .name {
    flex: 1 1 8rem;
  }
</style>
