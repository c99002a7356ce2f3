<script lang="ts">
  import { cas } from "./lib/cas.svelte";
  import type { IconName } from "./lib/look";
  import { go, SCREENS, view, type Screen } from "./lib/navigation.svelte";
  import { status } from "./overview/status.svelte";
  import Icon from "./parts/Icon.svelte";
  import { reviews } from "./reviews/reviews.svelte";

  const ICONS: Record<Screen, IconName> = {
    Verify: "shield",
    Reviews: "review",
    "Look up": "search",
    Overview: "pulse",
    Sign: "pen",
    Checklists: "list",
    Routes: "route",
    Authority: "key",
    Audit: "database",
    Inspect: "inspect",
    Settings: "settings",
  };

  const calling = $derived<Partial<Record<Screen, boolean>>>({
    Reviews: !!reviews.list?.attention,
    Overview: !!status.report?.findings.length,
    Authority: cas.all.some((ca) => ca.needs_attention || ca.backup_needed),
  });

  const alarmed = $derived<Partial<Record<Screen, boolean>>>({
    Overview: !!status.report?.findings.some(({ severity, practice }) => severity === "alarm" && !practice),
    Authority: cas.all.some((ca) => ca.alarm),
  });

  function onkeydown(event: KeyboardEvent): void {
    // A comma opens the settings of every Mac app.
    const entry = event.key === "," ? SCREENS.at(-1) : SCREENS[Number(event.key) - 1];
    if (entry && (event.ctrlKey || event.metaKey) && !event.altKey && !document.querySelector("dialog[open]")) {
      event.preventDefault();
      go(entry);
    }
  }
</script>

<svelte:window {onkeydown} />

<nav aria-label="Screens">
  {#each SCREENS as screen, index (screen)}
    <button
      aria-current={view.screen === screen ? "page" : undefined}
      aria-keyshortcuts={index < 9 ? `Control+${index + 1}` : screen === "Settings" ? "Control+," : undefined}
      onclick={() => go(screen)}
    >
      <Icon name={ICONS[screen]} />
      {screen}
      {#if calling[screen]}
        <span class="dot" class:alarm={alarmed[screen]} role="img" aria-label="needs attention"></span>
      {/if}
    </button>
  {/each}
</nav>

<style>
  nav {
    display: flex;
    flex-direction: column;
    gap: 2px;
    width: clamp(150px, 17vw, 190px);
    padding: 20px 10px 12px;
    border-right: 1px solid var(--line);
    background: var(--side);
  }

  button {
    justify-content: start;
    gap: 10px;
    min-height: 36px;
    padding: 0 10px;
    border: none;
    background: none;
    outline-offset: -2px;
  }

  button:nth-child(4),
  button:nth-child(9) {
    margin-top: 14px;
  }

  button:last-child {
    margin-top: auto;
  }

  button[aria-current],
  button[aria-current]:hover {
    background: var(--accent-soft);
    color: var(--accent-text);
    font-weight: 600;
  }

  .dot {
    width: 8px;
    height: 8px;
    margin-left: auto;
    border-radius: 50%;
    background: var(--warn);
  }

  .dot.alarm {
    background: var(--bad);
  }
</style>
