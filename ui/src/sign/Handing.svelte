<!-- @component The ways to hand a checklist over. Ctrl+S takes the first. -->
<script lang="ts">
  import { onMount, tick } from "svelte";
  import { pickTarget } from "../lib/backend";
  import { describeSaved, fileName } from "../lib/format";
  import type { Saved, SignReport } from "../lib/generated";
  import { open, view } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Done from "../parts/Done.svelte";

  interface Props {
    signed: SignReport;
    /** The path of a letter that was saved together with its checklist. */
    letter: string | undefined;
    /** The paths of its other checklists. */
    more: string[];
    isRefused: boolean;
  }
  const { signed, letter, more, isRefused }: Props = $props();

  const task = new Task();
  const stem = $derived((signed.entries === 1 && signed.names[0]) || "checklist");
  const hasFiles = $derived(signed.files.some((file) => file.source));
  let saved = $derived(letter ? signed.saved : undefined);
  let done = $derived(saved ? describe(saved) : null);
  /** Read ahead, since the clipboard is open only for the moment of a click. */
  let text = $state<string | undefined>();
  /** From the dialog's opening until the file is whole. */
  let isSaving = $state(false);
  const isBusy = $derived(isSaving || task.busy);

  async function save(asZip: boolean): Promise<void> {
    const focused = document.activeElement;
    isSaving = true;
    await pickAndWrite(asZip).finally(() => (isSaving = false));
    // A button loses the focus while it is disabled.
    await tick();
    if (document.activeElement === document.body && focused instanceof HTMLElement) focused.focus();
  }

  async function pickAndWrite(asZip: boolean): Promise<void> {
    const path = await pickTarget("Save the checklist", `${stem}.${asZip ? "zip" : "sig"}`);
    if (!path) return;
    const [out, zip] = asZip ? [null, path] : [path, null];
    saved = await task.run("checklist_save", { serial: signed.serial, files: signed.files, out, zip, force: false });
  }

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(text ?? "");
    done = `The checklist is copied as text.${hasFiles ? " Its files must be sent as well." : ""}`;
  }

  function verify({ out, zip, copies }: Saved): Promise<void> {
    const asNamed = signed.files.flatMap(({ name, source }) =>
      source && (!name || name === fileName(source)) ? source : [],
    );
    return open("Verify", out ? [out, ...more, ...asNamed, ...copies] : [zip ?? ""]);
  }

  function describe(sent: Saved): string {
    return letter && sent.out
      ? `Saved as ${letter} and ${[sent.out, ...more].map(fileName).join(" and ")}`
      : describeSaved(sent);
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.key.toLowerCase() !== "s" || !(event.ctrlKey || event.metaKey) || event.altKey) return;
    if (view.screen !== "Sign" || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    if (!isBusy) void save(hasFiles);
  }

  onMount(async () => {
    text = await new Task().run("checklist_text", signed.serial);
  });
</script>

<svelte:window {onkeydown} />

<div class="row">
  <button
    class:primary={!isRefused}
    aria-keyshortcuts="Control+S"
    disabled={isBusy}
    onclick={() => save(hasFiles)}
    {@attach (button: HTMLElement) => button.focus({ preventScroll: true })}
  >
    {hasFiles ? "Save as a zip with the files…" : "Save as .sig…"}
  </button>
  {#if hasFiles && !letter}<button disabled={isBusy} onclick={() => save(false)}>Save as .sig…</button>{/if}
  {#if more.length === 0}<button disabled={!text} onclick={copy}>Copy as text</button>{/if}
  {#if saved}
    {@const sent = saved}
    <button disabled={isBusy} onclick={() => task.run("show_in_folder", sent.out ?? sent.zip ?? "")}>
      Show in folder
    </button>
    <button disabled={isBusy} onclick={() => verify(sent)}>Check it as a recipient</button>
  {/if}
</div>
<Activity {task} doing="Saving" />
<Done text={done} />
