// Which screen shows, and how files reach it.

import { onDestroy, tick, untrack } from "svelte";
import { SvelteSet } from "svelte/reactivity";
import type { LetterText } from "./generated";

export const SCREENS = [
  "Verify",
  "Reviews",
  "Look up",
  "Overview",
  "Sign",
  "Checklists",
  "Routes",
  "Authority",
  "Audit",
  "Inspect",
  "Settings",
] as const;
export type Screen = (typeof SCREENS)[number];

/** Where on a screen another can lead. */
interface Places {
  Routes: "ROAs and ASPAs" | "In BGP" | "Other resources" | "copy";
  Authority: "create" | "import";
  Sign: LetterText;
  Settings: "network" | "test";
}
/** `afresh` files come from outside the screen, and replace what it has. */
type Receiver = (paths: string[], afresh: boolean) => unknown;

export const view = $state<{ screen: Screen; dragging: boolean }>({ screen: "Verify", dragging: false });
/** A screen is made when first shown, and then keeps its state. */
export const visited = new SvelteSet<Screen>(["Verify"]);
/** The latest for a screen gets its files, so that a dialog comes before the screen behind it. */
const receivers: { screen: Screen; receive: Receiver }[] = [];

function receiverOf(screen: Screen): Receiver | undefined {
  return receivers.findLast((receiver) => receiver.screen === screen)?.receive;
}

export function go(screen: Screen): void {
  visited.add(screen);
  view.screen = screen;
}

const guides: { [Name in keyof Places]?: (place: Places[Name]) => unknown } = {};

export async function lead<Name extends keyof Places>(screen: Name, place: Places[Name]): Promise<void> {
  go(screen);
  await tick();
  guides[screen]?.(place);
}

/** For a screen itself, which lasts as long as the window. */
export function onLed<Name extends keyof Places>(screen: Name, guide: (typeof guides)[Name]): void {
  guides[screen] = guide;
}

export async function open(screen: Screen, paths: string[]): Promise<void> {
  // A dialog that was left open on a hidden screen would block the whole window.
  for (const dialog of document.querySelectorAll("dialog")) dialog.dispatchEvent(new Event("cancel"));
  go(screen);
  await tick();
  receiverOf(screen)?.(paths, true);
}

export function drop(paths: string[]): void {
  const receiver = receiverOf(view.screen);
  if (receiver) receiver(paths, false);
  else void open("Verify", paths);
}

export function onFiles(screen: Screen, receive: Receiver): void {
  const receiver = { screen, receive };
  receivers.push(receiver);
  onDestroy(() => receivers.splice(receivers.indexOf(receiver), 1));
}

/** Runs each time the screen comes up, and when `key` changes while it shows. */
export function onShow(screen: Screen, action: () => unknown, key: () => unknown = () => null): void {
  $effect(() => {
    key();
    if (view.screen === screen) untrack(action);
  });
}

/** Has Ctrl or Cmd with `key` run `action` while the screen shows and no dialog is open. */
export function onShortcut(screen: Screen, key: string, action: () => unknown): void {
  function listener(event: KeyboardEvent): void {
    if (event.key !== key || !(event.ctrlKey || event.metaKey) || event.altKey || view.screen !== screen) return;
    event.preventDefault();
    if (!document.querySelector("dialog[open]")) action();
  }
  document.addEventListener("keydown", listener);
  onDestroy(() => document.removeEventListener("keydown", listener));
}

/** Offers `take` the text that is pasted while the screen shows and no dialog is open. It says whether it took it. */
export function onPaste(screen: Screen, take: (text: string, isInField: boolean) => boolean): void {
  function listener(event: ClipboardEvent): void {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (view.screen !== screen || !text.trim() || document.querySelector("dialog[open]")) return;
    const isInField = event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement;
    if (take(text, isInField)) event.preventDefault();
  }
  document.addEventListener("paste", listener);
  onDestroy(() => document.removeEventListener("paste", listener));
}
