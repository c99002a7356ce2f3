<script lang="ts">
  import type { Component } from "svelte";
  import Audit from "./audit/Audit.svelte";
  import Authority from "./authority/Authority.svelte";
  import Checklists from "./checklists/Checklists.svelte";
  import Help from "./Help.svelte";
  import Inspect from "./inspect/Inspect.svelte";
  import { cancel, subscribe } from "./lib/backend";
  import { cas } from "./lib/cas.svelte";
  import type { Notice } from "./lib/generated";
  import { onKey } from "./lib/keyboard";
  import { me } from "./lib/me.svelte";
  import { drop, open, view, visited, type Screen } from "./lib/navigation.svelte";
  import { register } from "./lib/register.svelte";
  import { running } from "./lib/task.svelte";
  import { watch } from "./lib/watch.svelte";
  import LookUp from "./lookup/LookUp.svelte";
  import Overview from "./overview/Overview.svelte";
  import { status } from "./overview/status.svelte";
  import Passphrase from "./parts/Passphrase.svelte";
  import Snapshot from "./parts/Snapshot.svelte";
  import Reviews from "./reviews/Reviews.svelte";
  import { reviews } from "./reviews/reviews.svelte";
  import { dump } from "./routes/dump.svelte";
  import Quit from "./routes/Quit.svelte";
  import Routes from "./routes/Routes.svelte";
  import Settings from "./settings/Settings.svelte";
  import Sidebar from "./Sidebar.svelte";
  import Sign from "./sign/Sign.svelte";
  import Verify from "./verify/Verify.svelte";

  const COMPONENTS: Record<Screen, Component> = {
    Verify,
    Reviews,
    "Look up": LookUp,
    Overview,
    Sign,
    Checklists,
    Routes,
    Authority,
    Audit,
    Inspect,
    Settings,
  };

  let isQuitting = $state(false);
  const asking = $derived([...running.values()].find((task) => task.question));

  function hear(notice: Notice): void {
    const task = "job" in notice ? running.get(notice.job) : undefined;
    // It was overtaken before it had started, and so missed being cancelled.
    if ("job" in notice && !task) cancel(notice.job);
    switch (notice.notice) {
      case "progress":
        if (task) task.progress = notice.progress;
        break;
      case "passphrase":
        if (task) task.question = { prompt: notice.prompt, isNew: notice.is_new };
        break;
      case "snapshot":
        if (task) task.question = notice.question;
        break;
      case "dragging":
        view.dragging = notice.over;
        break;
      case "dropped":
        view.dragging = false;
        if (notice.paths.length > 0) drop(notice.paths);
        break;
      case "opened":
        void open(notice.paths.every((path) => /\.ccr(\.gz)?$/i.test(path)) ? "Audit" : "Verify", notice.paths);
        break;
      case "synced":
        cas.failure = notice.failure;
        void cas.refresh();
        break;
      case "quitting":
        isQuitting = true;
        break;
      case "watched":
        void reviews.refresh();
        void dump.read();
    }
  }

  /** The web view's own menu is a browser's, and of use only on text. */
  function oncontextmenu(event: MouseEvent): void {
    const isField = event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement;
    if (!isField && getSelection()?.type !== "Range") event.preventDefault();
  }

  subscribe(hear);
  void me.load();
  void cas.refresh();
  void reviews.load();
  // Whatever changes a CA can change its checklists, and a check stops counting as time passes.
  watch(
    () => cas.list,
    () => register.refresh(),
  );
  watch(
    () => [cas.list, cas.task.problem, dump.status, reviews.list?.attention],
    () => status.refresh(),
  );
  setInterval(() => register.list?.some((one) => one.outlook.accepted === "yes") && register.refresh(), 60_000);
</script>

<svelte:window {oncontextmenu} onkeydown={onKey} />

<div class="window">
  <Sidebar />
  <main class:dragging={view.dragging}>
    {#each visited as name (name)}
      {@const Shown = COMPONENTS[name]}
      <div class="screen" hidden={view.screen !== name}><Shown /></div>
    {/each}
  </main>
</div>
<Help />
<Quit bind:isAsked={isQuitting} />
{#if asking?.question && "host" in asking.question}
  {#key asking.question}<Snapshot task={asking} question={asking.question} />{/key}
{:else if asking?.question && "prompt" in asking.question}
  <Passphrase task={asking} prompt={asking.question.prompt} isNew={asking.question.isNew} />
{/if}

<style>
  .window {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    height: 100vh;
  }

  main {
    position: relative;
    min-height: 0;
  }

  .screen {
    position: relative;
    height: 100%;
    overflow-y: auto;
  }

  .dragging::after {
    content: "";
    position: absolute;
    inset: 6px;
    border: 2px solid var(--accent);
    border-radius: var(--radius);
    background: color-mix(in srgb, var(--accent) 7%, transparent);
    pointer-events: none;
  }
</style>
