<!-- @component A signed document, drawn from the very bytes that were signed, with what was recognised in it marked. -->
<script lang="ts">
  import { visible } from "../lib/format";
  import type { MarkKind, ShownLetter } from "../lib/generated";
  import { painted } from "../lib/pictures";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Pager from "../parts/Pager.svelte";
  import Problems from "../parts/Problems.svelte";
  import type { LetterProps } from "./letter";

  const MARKS: Record<MarkKind, string> = {
    asked: "What you asked for",
    other: "Also found",
    beyond: "Not on the checklist",
  };

  interface Props extends LetterProps {
    isLarge: boolean;
  }
  let { letters, question, isSigned, load, isLarge = $bindable() }: Props = $props();

  const task = new Task();
  let chosen = $state({ digest: "", page: 0 });
  let asText = $state(false);
  let shown = $state.raw<ShownLetter | undefined>();
  const letter = $derived(letters.find(({ digest }) => digest === chosen.digest) ?? letters[0]);
  const page = $derived(letter?.digest === chosen.digest ? chosen.page : 0);
  const wanted = $derived(JSON.stringify([letter, page, question]));
  const kinds = $derived(
    (Object.keys(MARKS) as MarkKind[]).filter((kind) => shown?.stretches.some((one) => one.mark === kind)),
  );

  watch(
    () => wanted,
    async () => {
      shown = undefined;
      const answer = letter && (await load(task, { ...letter, page, question }));
      if (answer) shown = answer;
    },
  );

  const share = (value: number): string => `${value * 100}%`;
</script>

<section class="letter card stack" aria-label="The letter">
  <div class="row">
    {#if letters.length > 1}
      <select
        class="grow"
        aria-label="Signed document"
        value={letter?.digest}
        onchange={(event: Event & { currentTarget: HTMLSelectElement }) =>
          (chosen = { digest: event.currentTarget.value, page: 0 })}
      >
        {#each letters as { file, digest }, index (index)}<option value={digest}>{visible(file)}</option>{/each}
      </select>
    {:else}
      <h2 class="grow">{visible(letter?.file ?? "")}</h2>
    {/if}
    {#if !isSigned}<span class="badge warn">Not proven</span>{/if}
    {#if shown?.picture}
      <button class="quiet" onclick={() => (asText = !asText)}>{asText ? "As drawn" : "As read"}</button>
    {/if}
    <button class="quiet" onclick={() => (isLarge = !isLarge)}>{isLarge ? "Smaller" : "Larger"}</button>
  </div>
  {#if task.problem}
    <Problems problems={[task.problem]} />
  {:else if !shown}
    <p class="muted" role="status">Drawing the page…</p>
  {/if}
  {#if shown}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex (the keyboard must be able to scroll it) -->
    <div class="sheet" class:isLarge tabindex="0" role="document" aria-label="Page {page + 1}">
      {#if shown.picture && !asText}
        <div class="picture">
          <canvas aria-hidden="true" {@attach painted(shown.picture)}></canvas>
          {#each shown.stretches as { mark, areas }, index (index)}
            {#each areas as [left, top, right, bottom], line (line)}
              <span
                class="area {mark}"
                style:left={share(left)}
                style:top={share(top)}
                style:width={share(right - left)}
                style:height={share(bottom - top)}
              ></span>
            {/each}
          {/each}
        </div>
      {/if}
      <p class="text" class:unseen={shown.picture && !asText}>
        {#each shown.stretches as { text, mark }, index (index)}{#if mark}<mark class={mark} title={MARKS[mark]}>
              {visible(text, true)}
            </mark>{:else}{visible(text, true)}{/if}{:else}No text was read on this page.{/each}
      </p>
    </div>
    <Pager
      total={shown.pages}
      size={1}
      offset={page}
      onmove={(to: number) => (chosen = { digest: letter?.digest ?? "", page: to })}
    />
    <div class="row small">
      {#each kinds as kind (kind)}<mark class={kind}>{MARKS[kind]}</mark>{/each}
      <small>Marks are only an aid. What is not marked was not recognised.</small>
    </div>
  {/if}
</section>

<style>
  section {
    gap: 6px;
    padding: 8px 10px 10px;
  }

  .sheet {
    position: relative;
    max-height: max(240px, 100vh - 400px);
    overflow-y: auto;
    border: 1px solid var(--line);
    border-radius: 4px;
  }

  .sheet.isLarge {
    max-height: none;
  }

  .picture {
    position: relative;
    overflow: hidden;
    background: #fff;
  }

  canvas {
    display: block;
    width: 100%;
  }

  .text:not(.unseen) {
    padding: 10px 12px;
    white-space: pre-wrap;
    tab-size: 4;
  }

  /* Each kind has a line of its own, for those who cannot tell the colours apart. */
  mark,
  .area {
    border-radius: 2px;
    background: color-mix(in srgb, var(--mark) 22%, transparent);
    color: inherit;
  }

  .area {
    position: absolute;
  }

  .asked {
    --mark: #2f6fed;
    border-bottom: 2px solid var(--mark);
  }

  .other {
    --mark: #8a8f98;
    border-bottom: 2px dotted var(--mark);
  }

  .beyond {
    --mark: #e03a2f;
    outline: 2px solid var(--mark);
  }
</style>
