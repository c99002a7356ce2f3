<!-- @component Gives several ROAs another origin, a note or an end, as one staged step. -->
<script lang="ts">
  import { count, given } from "../lib/format";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import type { Row } from "./rows";
  import { asTyped, flawAt, type Flaw, type Staging } from "./staging.svelte";

  interface Props {
    rows: Row[];
    staging: Staging;
    onstaged: () => void;
    onclose: () => void;
  }
  const { rows, staging, onstaged, onclose }: Props = $props();

  let asn = $state("");
  let note = $state("");
  let until = $state("");
  let flaw = $state.raw<Flaw | null | undefined>();

  async function onsubmit(): Promise<void> {
    const edits = rows.map((row) => ({
      remove: [asTyped(row)],
      add: [{ ...asTyped(row), asn: given(asn) ?? `AS${row.asn}` }],
      keep_others: true,
      note: given(note) ?? row.note,
      until: given(until) ?? row.until,
    }));
    flaw = await staging.submit("asn", ...edits);
    if (flaw !== null) return;
    onclose();
    onstaged();
  }
</script>

<Modal
  title="Edit {count(rows.length, 'ROA')}"
  verb="Stage"
  ready={given(asn + note + until) !== null}
  {onsubmit}
  {onclose}
>
  <p class="muted">What you leave empty stays as it is.</p>
  <Field label="New origin AS" flaw={flawAt(flaw, "asn")} bind:value={asn} />
  <Field label="Note" hint="A dash takes the notes away." flaw={flawAt(flaw, "note")} bind:value={note} />
  <Field label="Ends" hint="As in 7d or 2027-03-31, or “never”." flaw={flawAt(flaw, "until")} bind:value={until} />
</Modal>
