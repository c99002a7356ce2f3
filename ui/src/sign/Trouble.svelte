<!-- @component What is known against a CA's key, with the button that follows Krill. -->
<script lang="ts">
  import { following } from "../authority/following.svelte";
  import type { CaStatus, Problem } from "../lib/generated";
  import { distinct } from "../lib/outcome.svelte";
  import { asksFor, buttonFor } from "../lib/remedies";
  import Problems from "../parts/Problems.svelte";

  interface Props {
    ca: CaStatus | undefined;
    /** What signing or its check found. */
    more?: Problem[];
    onfollowed?: () => unknown;
  }
  const { ca, more = [], onfollowed }: Props = $props();

  const imported = $derived(ca?.kind === "imported" ? ca : undefined);
  const problems = $derived(imported?.problems ?? []);
  const said = $derived((imported?.warnings ?? []).filter((one) => !asksFor(one, "see-checklists", "import-again")));

  async function follow(name: string): Promise<void> {
    if (await following.importAgain(name)) onfollowed?.();
  }
</script>

<Problems {problems} warnings={distinct([...more, ...said], problems)}>
  {#snippet fix(problem: Problem)}
    {#if ca && asksFor(problem, "follow-krill")}
      <button type="button" class="primary" disabled={following.task.busy} onclick={() => follow(ca.name)}>
        {buttonFor(problem)?.label}
      </button>
    {/if}
  {/snippet}
</Problems>
