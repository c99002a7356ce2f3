<!-- @component Stages the ROAs that a letter needs, and leads to Routes, where they are previewed and published. -->
<script lang="ts">
  import { tick } from "svelte";
  import { cas } from "../lib/cas.svelte";
  import { count } from "../lib/format";
  import type { NeededRoa } from "../lib/generated";
  import { lead } from "../lib/navigation.svelte";
  import { asTyped, Staging } from "../routes/staging.svelte";

  const { roas, to, onleave }: { roas: NeededRoa[]; to: string; onleave?: () => unknown } = $props();

  async function stage(): Promise<void> {
    const [all, note] = [roas, `Letter to ${to}`.slice(0, 200)];
    for (const ca of new Set(all.map((roa) => roa.ca))) {
      await Staging.of(ca).stage({ add: all.filter((roa) => roa.ca === ca).map(asTyped), keep_others: true, note });
      cas.chosen = ca;
    }
    onleave?.();
    await tick();
    await lead("Routes", "ROAs and ASPAs");
  }
</script>

<button type="button" class="whole" onclick={stage}>Stage {count(roas.length, "ROA")}</button>
