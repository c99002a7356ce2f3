<!-- @component The remedy for a problem, where it can be a button. -->
<script lang="ts">
  import type { Problem, Remedy } from "../lib/generated";
  import { lead } from "../lib/navigation.svelte";
  import { buttonFor } from "../lib/remedies";
  import type { Verification } from "./verification.svelte";

  const { problem, check, onadd }: { problem: Problem; check: Verification; onadd: () => unknown } = $props();

  const goOnline = (): unknown => check.change({ source: { ...check.request.source, offline: false } });
  const FIXES: Partial<Record<Remedy, () => unknown>> = {
    "add-files": () => onadd(),
    "ask-the-same": () => check.ask(check.report?.recorded_question),
    "check-again": () => check.again(),
    "check-as-practice": () => check.change({ practice: true }),
    "check-fully": () => check.change({ quick: false, full: true }),
    "check-online": goOnline,
    "check-online-for-revocation": goOnline,
    "choose-relay": () => lead("Settings", "network"),
    "set-proxy": () => lead("Settings", "network"),
    "test-connection": () => lead("Settings", "test"),
    "take-renamed": () => check.change({ renamed: true }),
  };
  const button = $derived(buttonFor(problem));
  const onclick = $derived(button && FIXES[button.fix]);
</script>

{#if button && onclick}<button {onclick}>{button.label}</button>{/if}
