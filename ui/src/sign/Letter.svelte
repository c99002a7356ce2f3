<!-- @component The form of a letter of authority, and its preview. Without a CA the letter is written unsigned. -->
<script lang="ts">
  import { onMount } from "svelte";
  import { pickTarget } from "../lib/backend";
  import { given } from "../lib/format";
  import type { CaStatus, LetterPreview, LetterReport, LetterRequest } from "../lib/generated";
  import { asksFor } from "../lib/remedies";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Challenge from "../parts/Challenge.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import Problems from "../parts/Problems.svelte";
  import type { SignForm } from "./form.svelte";
  import Letterhead from "./Letterhead.svelte";
  import Paper from "./Paper.svelte";
  import ResourceChoice from "./ResourceChoice.svelte";
  import Submit from "./Submit.svelte";

  interface Props {
    form: SignForm;
    ca: CaStatus | undefined;
    onwritten: (report: LetterReport) => unknown;
  }
  let { form = $bindable(), ca, onwritten }: Props = $props();

  const [task, writing] = [new Task(), new Task()];
  const signer = $derived(form.unsigned ? undefined : ca);
  const needed = $derived<[string, string][]>([
    [form.letterhead.holder, "Name the holder."],
    [form.authorise, "Say who is authorised."],
    [form.origin, "Give the origin AS."],
    [form.resources, "Choose the prefixes."],
  ]);
  const lacking = $derived(needed.find(([value]) => !given(value))?.[1] ?? null);
  /** With the request that it shows, so that nothing else is signed. */
  let shown = $state.raw<{ request: LetterRequest; preview: LetterPreview } | null>(null);

  async function showPreview(event: Event): Promise<void> {
    event.preventDefault();
    if (lacking || task.busy) return;
    const request = form.letterRequest(signer?.name ?? null);
    const preview = await task.run("letter_preview", request);
    writing.reset();
    shown = preview ? { request, preview } : null;
  }

  async function write(request: LetterRequest): Promise<void> {
    const out = await pickTarget("Save the letter", "letter-of-authority.pdf");
    const report = out && (await writing.run("letter", { ...request, out }));
    if (report) onwritten(report);
  }

  onMount(() => void form.recall());
</script>

<form class="stack" onsubmit={showPreview}>
  <Activity task={form.recalling} />
  <Letterhead bind:head={form.letterhead} bind:logo={form.logo} bind:keepsLogo={form.keepsLogo} />
  <Card title="Authority">
    <div class="columns">
      <Field label="Who is authorised" placeholder="The provider’s name" bind:value={form.authorise} />
      <Field label="Origin AS" placeholder="The AS that will announce" bind:value={form.origin} />
      <Field label="Expires" placeholder="After 90 days, or as in 30d" bind:value={form.expires} />
    </div>
    {#if !signer}<Field label="Prefixes" placeholder="192.0.2.0/24, 2001:db8::/32" bind:value={form.resources} />{/if}
    <Challenge placeholder="Text that you were asked to include, if any" bind:value={form.challenge} />
    {#if ca}
      <label class="check">
        <input type="checkbox" bind:checked={form.unsigned} />
        <span>Leave it unsigned <small>For prefixes whose keys are at your registry.</small></span>
      </label>
    {/if}
  </Card>
  {#if signer}{#key signer.name}<ResourceChoice ca={signer} bind:resources={form.resources} />{/key}{/if}
  <Submit {task} doing="Laying out the letter" ca={signer} {lacking} terms={form.terms} verb="Preview…" />
</form>

{#if shown}
  {@const { request, preview } = shown}
  <Modal
    title="Preview"
    verb={request.text.unsigned ? "Save…" : "Sign and save…"}
    wide
    task={writing}
    onsubmit={() => write(request)}
    onclose={() => (shown = null)}
  >
    <Problems warnings={preview.warnings.filter((warning) => !asksFor(warning, "only-practise"))} />
    <Paper {preview} />
  </Modal>
{/if}
