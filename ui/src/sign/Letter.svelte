<!-- @component The form of a letter of authority, and its preview. Without a CA the letter is written unsigned. -->
<script lang="ts">
  import { onMount } from "svelte";
  import { pickTarget } from "../lib/backend";
  import { cas } from "../lib/cas.svelte";
  import { given, some } from "../lib/format";
  import type { CaStatus, LetterPreview, LetterReport, LetterRequest, LetterText, Problem } from "../lib/generated";
  import { asksFor } from "../lib/remedies";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Challenge from "../parts/Challenge.svelte";
  import Field from "../parts/Field.svelte";
  import Lines from "../parts/Lines.svelte";
  import Modal from "../parts/Modal.svelte";
  import Problems from "../parts/Problems.svelte";
  import type { SignForm } from "./form.svelte";
  import Letterhead from "./Letterhead.svelte";
  import NeededRoas from "./NeededRoas.svelte";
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
  /** One letter can span CAs, but not practice and real ones. */
  const others = $derived(
    cas.all.filter((one) => one.name !== ca?.name && !one.retired && ![one.kind, ca?.kind].includes("practice")),
  );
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

  /** So that letters to several providers can be told apart in a folder. A checklist lists only such names. */
  function nameFor({ authorise, reference }: LetterText): string {
    const words =
      `${authorise} ${reference}`
        .normalize("NFD")
        .replace(/\p{M}/gu, "")
        .match(/[a-z\d]+/gi) ?? [];
    return `${["LOA", ...words].join("-").slice(0, 60)}.pdf`;
  }

  async function write(request: LetterRequest): Promise<void> {
    const out = await pickTarget("Save the letter", nameFor(request.text));
    const report = out && (await writing.run("letter", { ...request, out }));
    if (report) onwritten(report);
  }

  onMount(() => void form.recall());
</script>

<form class="stack" onsubmit={showPreview}>
  <Activity task={form.recalling} />
  {#if form.renews}
    <div class="card row unbroken">
      <p class="grow">This renews an earlier letter, which stays valid until its own end.</p>
      <button type="button" class="quiet whole" onclick={() => (form.renews = null)}>Make it a new letter</button>
    </div>
  {/if}
  <Letterhead bind:head={form.letterhead} bind:logo={form.logo} bind:keepsLogo={form.keepsLogo} />
  <Card title="Authority">
    <div class="columns">
      <Field label="Who is authorised" placeholder="The provider’s name" bind:value={form.authorise} />
      <Field label="Origin AS" placeholder="One or several that will announce" bind:value={form.origin} />
      <Field label="Up to" placeholder="As listed, or as in /24, /48" bind:value={form.upTo} />
      <Field label="Reference" placeholder="A ticket or an order, if any" bind:value={form.reference} />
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
  {#if signer}{#key signer.name}<ResourceChoice ca={signer} {others} bind:resources={form.resources} />{/key}{/if}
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
    <Problems warnings={preview.warnings.filter((warning) => !asksFor(warning, "only-practise"))}>
      {#snippet fix(problem: Problem)}
        {#if asksFor(problem, "add-letter-roas")}
          <NeededRoas roas={preview.needed_roas} to={request.text.authorise} onleave={() => (shown = null)} />
        {/if}
      {/snippet}
    </Problems>
    {#if preview.signers.length > 1 || preview.signers.some(([name]) => name !== request.text.ca)}
      <Lines title="Checklists" lines={preview.signers.map(([name, held]) => `By the CA ${name}, for ${some(held)}`)} />
    {/if}
    <Paper {preview} />
  </Modal>
{/if}
