<!-- @component Adds a ROA, or puts one in the place of `editing`. -->
<script lang="ts">
  import type { RoaInput } from "../lib/generated";
  import { watch } from "../lib/watch.svelte";
  import Field from "../parts/Field.svelte";
  import type { Row } from "./rows";
  import { asTyped, flawAt, type Flaw, type Staging } from "./staging.svelte";

  const BLANK: RoaInput = { asn: "", prefix: "", max_length: "" };

  let { editing = $bindable(), staging }: { editing: Row | null; staging: Staging } = $props();

  let typed = $state({ ...BLANK });
  let note = $state("");
  let until = $state("");
  let flaw = $state.raw<Flaw | null | undefined>();
  let form = $state<HTMLFormElement>();

  watch(
    () => editing,
    (row) => (row ? fill(row) : clear()),
  );

  function fill(row: Row): void {
    // A maximum that was only the prefix's own length must follow a new prefix.
    const max_length = row.prefix.endsWith(`/${row.max_length}`) ? "" : String(row.max_length);
    [typed, note, until, flaw] = [{ ...asTyped(row), max_length }, row.note ?? "", row.until ?? "", null];
    form?.querySelector("input")?.focus({ preventScroll: true });
    form?.scrollIntoView({ block: "center" });
  }

  function clear(asn = ""): void {
    [typed, note, until, flaw] = [{ ...BLANK, asn }, "", "", null];
  }

  async function onsubmit(event: Event): Promise<void> {
    event.preventDefault();
    // An empty field takes a note or an end away only from the ROA whose own it showed.
    const terms = editing ? { note, until } : { note: note || null, until: until || null };
    const replaced = editing && { remove: [asTyped(editing)], keep_others: true };
    flaw = await staging.submit("prefix", { add: [{ ...typed }], ...terms, ...replaced });
    if (flaw !== null) return;
    if (editing) editing = null;
    else clear(typed.asn);
    form?.querySelector("input")?.focus();
  }
</script>

<form class="stack tight" {onsubmit} oninput={() => (flaw = null)} bind:this={form}>
  {#if editing}<p role="status">In place of <strong>{editing.key}</strong>:</p>{/if}
  <div class="entry by-top">
    <Field label="Prefix" placeholder="e.g. 192.0.2.0/24" flaw={flawAt(flaw, "prefix")} bind:value={typed.prefix} />
    <Field label="Origin AS" placeholder="e.g. AS64496" flaw={flawAt(flaw, "asn")} bind:value={typed.asn} />
    <Field
      label="Max length"
      placeholder="As the prefix"
      flaw={flawAt(flaw, "max-length")}
      bind:value={typed.max_length}
    />
    <Field label="Note" placeholder="Why it is there, if you like" flaw={flawAt(flaw, "note")} bind:value={note} />
    <Field label="Ends" placeholder="Never, or as in 7d" flaw={flawAt(flaw, "until")} bind:value={until} />
    <div class="row end unbroken">
      {#if editing}<button type="button" class="quiet" onclick={() => (editing = null)}>Cancel</button>{/if}
      <button disabled={!typed.prefix || !typed.asn || staging.task.busy}>{editing ? "Replace" : "Add ROA"}</button>
    </div>
  </div>
</form>

<style>
  .entry {
    grid-template-columns: 3fr 2fr 2fr;
  }
</style>
