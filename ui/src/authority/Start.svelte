<!-- @component The four ways to have a CA. -->
<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import type { CaReport, ImportAnswer } from "../lib/generated";
  import type { IconName } from "../lib/look";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Way from "../parts/Way.svelte";
  import Create from "./Create.svelte";
  import { following } from "./following.svelte";
  import Import from "./Import.svelte";
  import { recovery } from "./recovery.svelte";

  interface Props {
    onadded: (report: CaReport) => unknown;
    dialog: "create" | "import" | null;
  }
  let { onadded, dialog = $bindable() }: Props = $props();

  const task = new Task();
  const onclose = (): void => void (dialog = null);

  function onimported(answer: ImportAnswer): void {
    following.answer = answer.ended.length > 0 ? answer : null;
    onadded(answer);
  }

  async function practice(): Promise<void> {
    const report = await task.run("practice", { resources: null, export: null, force: false });
    if (report) onadded({ ca: report.ca, warnings: [] });
  }
</script>

{#snippet way(icon: IconName, title: string, detail: string, verb: string, onclick: () => unknown)}
  <Way {icon} {title} {detail} {verb} disabled={task.busy} {onclick} />
{/snippet}

<p class="muted">A CA (certificate authority) holds the key that signs for your IP addresses and AS numbers.</p>
<ul class="card divided">
  {#if !cas.all.some((ca) => ca.kind === "practice")}
    {@render way(
      "practice",
      "Try it out",
      "Sign and verify within a minute, with example resources. Nobody else will trust it.",
      "Make a practice CA",
      practice,
    )}
  {/if}
  {@render way(
    "enrol",
    "Run your own CA",
    "The keys stay on this computer. Your registry certifies them and hosts what you publish.",
    "Enrol…",
    () => (dialog = "create"),
  )}
  {@render way(
    "key",
    "Use a CA that you already run",
    "Sign checklists with a key from Krill or from files. That program goes on publishing.",
    "Import…",
    () => (dialog = "import"),
  )}
  {@render way(
    "restore",
    "Bring a CA back",
    "From a Holdmark backup. It catches up with what was published since.",
    "Restore…",
    () => recovery.chooseBackup(),
  )}
</ul>
<Activity {task} />

{#if dialog === "create"}<Create {onadded} {onclose} />{:else if dialog === "import"}<Import
    onadded={onimported}
    {onclose}
  />{/if}
