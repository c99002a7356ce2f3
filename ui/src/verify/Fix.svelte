<!-- @component The remedy for a problem, where it can be a button. -->
<script lang="ts">
  import type { Problem } from "../lib/generated";
  import type { Verification } from "./verification.svelte";

  const { problem, check, onadd }: { problem: Problem; check: Verification; onadd: () => unknown } = $props();

  function offline(offline: boolean): Promise<void> {
    return check.change({ source: { ...check.request.source, offline } });
  }

  const fix = $derived.by((): [string, () => unknown] | null => {
    switch (problem.code) {
      case "checklist.practice":
        return ["Check as practice", () => check.change({ practice: true })];
      case "files.none":
        return ["Add files…", onadd];
      case "cache.missing":
      case "data.old":
      case "evidence.as-of":
      case "path.not-in-evidence":
        return ["Check online", () => offline(false)];
      default:
        return null;
    }
  });
</script>

{#if fix}<button onclick={fix[1]}>{fix[0]}</button>{/if}
