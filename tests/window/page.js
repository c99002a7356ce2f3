// What driver.py runs inside the page.

const named = (element) => (element.getAttribute("aria-label") ?? (element.labels?.[0] ?? element).innerText).trim();

let aim = null;

// The screen may change between finding a control and the click's arrival. A click that misses must do nothing.
function guard(event) {
  if (!aim || !event.isTrusted) return;
  if (!aim.isHit && aim.element.contains(event.target)) {
    aim.isHit = true;
  } else {
    event.preventDefault();
    event.stopPropagation();
  }
}
addEventListener("click", guard, true);

window.page = {
  scope: () => [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.querySelector(".screen:not([hidden])"),

  /** By the first line of its name. "Group > Name" looks within a labelled group. */
  control(path) {
    const [name, group] = path.split(" > ").reverse();
    const within = group ? page.scope().querySelector(`[role=group][aria-label="${group}"]`) : page.scope();
    return [...(within?.querySelectorAll("button, input, textarea, select, summary") ?? [])].find(
      (element) => element.checkVisibility() && !element.disabled && named(element).split("\n")[0].trim() === name,
    );
  },

  /** Lets one click through, to this control only. */
  aim(path) {
    const element = page.control(path);
    aim = element && { element, isHit: false };
    return element;
  },

  release() {
    const { isHit } = aim;
    aim = null;
    return isHit;
  },

  watchDialog() {
    const dialog = page.scope();
    page.uncovered = null;
    new MutationObserver((_, observer) => {
      if (dialog.isConnected) return;
      page.uncovered = page.scope().innerText;
      observer.disconnect();
    }).observe(document.body, { childList: true, subtree: true });
  },

  paste(name, text) {
    const field = page.control(name);
    field.focus();
    field.select();
    document.execCommand(text ? "insertText" : "delete", false, text);
  },

  /** Offers the text for the next Ctrl+C, and then leaves no trace. */
  copy(text) {
    const field = page.scope().appendChild(Object.assign(document.createElement("textarea"), { value: text }));
    page.copied = false;
    field.focus();
    field.select();
    field.addEventListener("copy", () =>
      setTimeout(() => {
        field.remove();
        page.copied = true;
      }),
    );
  },

  tone(headline) {
    const banner = page.scope().querySelector(".banner");
    return banner?.querySelector("h2").innerText.startsWith(headline) ? banner.classList[1] : null;
  },

  checks() {
    const rows = [...page.scope().querySelectorAll("[data-check]")];
    return Object.fromEntries(rows.map(({ dataset }) => [dataset.check, dataset.state]));
  },

  invoke: (command, args) => window.__TAURI_INTERNALS__.invoke(command, args).catch((error) => ({ error })),

  settle: () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done()))),

  theme(name) {
    page.dark ??= [...document.styleSheets[0].cssRules].find((rule) => rule.media?.mediaText.includes("dark"));
    page.dark.media.mediaText = name === "dark" ? "all" : "not all";
    document.documentElement.style.colorScheme = name;
  },

  async faults(onlyContrast) {
    const { violations } = await axe.run(document, onlyContrast ? { runOnly: ["color-contrast"] } : {});
    const wide = [...document.querySelectorAll("html, .screen, .card, dialog .body")].filter(
      (element) => element.scrollWidth > element.clientWidth + 1,
    );
    const remedies = [...document.querySelectorAll(".problems .muted")].map((element) => element.innerText);
    return [
      ...remedies.filter((words) => /`holdmark | --[a-z]/.test(words)).map((words) => `for a terminal: ${words}`),
      ...violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)),
      ...wide.map((element) => `too wide: ${element.innerText.slice(0, 80)}`),
    ];
  },
};
