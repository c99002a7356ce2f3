// Scrolling and zooming by keyboard, wherever the focus is.

import { zoom } from "./backend";

const FACTORS = [0.67, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2];
const USUAL = FACTORS.indexOf(1);
const LINE = 48;

let level = USUAL;

function zoomed(key: string): number | undefined {
  const levels: Partial<Record<string, number>> = { "+": level + 1, "=": level + 1, "-": level - 1, "0": USUAL };
  return levels[key];
}

/** A web view scrolls only what has the focus within it, which the sidebar and a field have not. */
function distance({ key, target }: KeyboardEvent, screen: Element): number | undefined {
  const page = screen.clientHeight - LINE;
  const pages: Partial<Record<string, number>> = { PageDown: page, PageUp: -page };
  const lines: typeof pages = { ArrowDown: LINE, ArrowUp: -LINE, End: screen.scrollHeight, Home: -screen.scrollHeight };
  if (target instanceof HTMLInputElement) return pages[key];
  return target instanceof Node && screen.contains(target) ? undefined : (pages[key] ?? lines[key]);
}

export function onKey(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey) {
    const wanted = event.altKey ? undefined : zoomed(event.key);
    if (wanted === undefined) return;
    event.preventDefault();
    level = Math.max(0, Math.min(FACTORS.length - 1, wanted));
    zoom(FACTORS[level] ?? 1);
    return;
  }
  const screen = document.querySelector(".screen:not([hidden])");
  const top = screen && !document.querySelector("dialog[open]") ? distance(event, screen) : undefined;
  if (top === undefined) return;
  event.preventDefault();
  screen?.scrollBy({ top });
}
