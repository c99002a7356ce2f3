<!-- @component The button of a finding: it applies the remedy, or leads to where that is done. -->
<script lang="ts">
  import { backUp } from "../authority/backup";
  import { schedule } from "../authority/scheduling.svelte";
  import { cas } from "../lib/cas.svelte";
  import type { Problem, Subject } from "../lib/generated";
  import { go, lead } from "../lib/navigation.svelte";
  import type { Outcome } from "../lib/outcome.svelte";
  import { register } from "../lib/register.svelte";
  import { asksFor } from "../lib/remedies";
  import type { Task } from "../lib/task.svelte";
  import { reviews } from "../reviews/reviews.svelte";
  import { dump } from "../routes/dump.svelte";

  interface Props {
    problem: Problem;
    /** A warning has none. */
    subject?: Subject;
    task: Task;
    outcome: Outcome;
    oncheck: () => unknown;
  }
  const { problem, subject, task, outcome, oncheck }: Props = $props();

  const name = $derived(subject?.name ?? "");
  const button = $derived.by((): [string, () => unknown] | null => {
    if (asksFor(problem, "sync")) return ["Sync now", oncheck];
    if (asksFor(problem, "check-ca")) return ["Check", oncheck];
    if (asksFor(problem, "back-up")) return ["Make a backup…", () => backUp(name, task, outcome)];
    if (asksFor(problem, "start-schedule", "turn-schedule-on"))
      return ["Turn it on", () => schedule.turnOn(task, outcome)];
    if (asksFor(problem, "settle-loss")) return ["See the ROAs", () => at(() => lead("Routes", "ROAs and ASPAs"))];
    if (asksFor(problem, "copy-roas")) return ["Copy them…", () => at(() => lead("Routes", "copy"))];
    if (asksFor(problem, "add-letter-roas")) return ["See the letters", () => go("Checklists")];
    if (asksFor(problem, "drop-old-repository")) return ["Open the CA", () => go("Authority")];
    if (asksFor(problem, "get-dump", "refresh-dump", "see-announcements"))
      return ["See BGP", () => lead("Routes", "In BGP")];
    switch (subject?.kind) {
      case "ca":
        return ["Open the CA", () => at(() => go("Authority"))];
      case "announcements":
        return [
          "See BGP",
          () => at(() => lead("Routes", name || !dump.status?.watched[0] ? "In BGP" : "Other resources")),
        ];
      case "letter":
        return ["Renew…", () => register.renew(name, task)];
      case "review":
        return ["Open the review", () => reviews.show(name).then(() => go("Reviews"))];
      case "schedule":
      case "store":
        return ["Open Authority", () => go("Authority")];
      case undefined:
        return null;
    }
  });

  /** Goes there with the finding's CA chosen. */
  function at(move: () => unknown): void {
    cas.chosen = name || cas.chosen;
    move();
  }
</script>

{#if button}<button class="whole" disabled={task.busy} onclick={button[1]}>{button[0]}</button>{/if}
