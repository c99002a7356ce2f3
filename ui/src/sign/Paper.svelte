<!-- @component A letter's pages, drawn from the layout and the fonts that its PDF is made from. -->
<script lang="ts" module>
  let fonts: Promise<unknown> | undefined;
</script>

<script lang="ts">
  import type { LetterPreview } from "../lib/generated";
  import { decode, painted } from "../lib/pictures";
  import Pager from "../parts/Pager.svelte";

  /** Text is set this large and scaled down, since hinting at its own size would widen the lines. */
  const EM = 200;

  const { preview }: { preview: LetterPreview } = $props();
  const { width, height, pages, logo } = $derived(preview.layout);
  let index = $state(0);

  /** From bytes, as the logo is, since the web view may load nothing from an address. */
  function loadFonts(): Promise<unknown> {
    return (fonts ??= Promise.all(
      preview.fonts.map(async (file, bold) => {
        document.fonts.add(await new FontFace("Letter", decode(file), { weight: bold ? "700" : "400" }).load());
      }),
    ));
  }
</script>

<Pager total={pages.length} size={1} offset={index} onmove={(to: number) => (index = to)} />
{#await loadFonts() then}
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div class="paper" role="document" aria-label="Page {index + 1} of the letter" tabindex="0">
    <svg viewBox="0 0 {width} {height}">
      {#each pages[index]?.rules ?? [] as rule (rule)}<rect {...rule} />{/each}
      {#each pages[index]?.texts ?? [] as line (line)}
        <text
          transform="translate({line.x} {line.y}) scale({line.size / EM})"
          font-size={EM}
          class:bold={line.bold}
          class:grey={line.grey}
        >
          {line.text}
        </text>
      {/each}
    </svg>
    {#if index === 0 && logo && preview.logo}
      {@const png = preview.logo}
      <canvas
        style:left="{(100 * logo.x) / width}%"
        style:top="{(100 * logo.y) / height}%"
        style:width="{(100 * logo.width) / width}%"
        {@attach painted(png)}
      ></canvas>
    {/if}
  </div>
{/await}

<style>
  .paper {
    position: relative;
    border: 1px solid var(--line);
    background: #fff;
    color: #000;
  }

  svg {
    display: block;
    font-family: Letter;
    font-kerning: none;
    font-variant-ligatures: none;
    text-rendering: geometricPrecision;
  }

  rect {
    fill: #999;
  }

  .bold {
    font-weight: 700;
  }

  .grey {
    fill: #545454;
  }

  canvas {
    position: absolute;
  }
</style>
