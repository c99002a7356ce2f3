<script lang="ts">
  import Followed from "../authority/Followed.svelte";
  import { following } from "../authority/following.svelte";
  import { cas } from "../lib/cas.svelte";
  import { union } from "../lib/format";
  import type { LetterReport, Outlook, Problem, ReviewRequest, SignAnswer, SignReport } from "../lib/generated";
  import { go, onFiles, onLed, onShow } from "../lib/navigation.svelte";
  import { asksFor } from "../lib/remedies";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import CaChoice from "../parts/CaChoice.svelte";
  import Done from "../parts/Done.svelte";
  import Empty from "../parts/Empty.svelte";
  import Page from "../parts/Page.svelte";
  import Problems from "../parts/Problems.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import Files from "./Files.svelte";
  import { SignForm } from "./form.svelte";
  import Letter from "./Letter.svelte";
  import NeededRoas from "./NeededRoas.svelte";
  import Request from "./Request.svelte";
  import Signed from "./Signed.svelte";
  import Trouble from "./Trouble.svelte";

  const TABS = ["Files or a challenge", "Letter of authority"] as const;

  const task = new Task();
  const signers = $derived(cas.all.filter((ca) => !ca.retired && ca.resources.length > 0));
  const ca = $derived(cas.among(signers));

  let form = $state.raw(new SignForm());
  let tab = $state<(typeof TABS)[number]>(TABS[0]);
  let signed = $state.raw<{ report: SignReport; outlook: Outlook } | null>(null);
  let letter = $state.raw<LetterReport | null>(null);
  let request = $state.raw<ReviewRequest | null>(null);

  function prepare(): void {
    void new Task().run("prepare_signing", null);
  }

  function backToForm(): void {
    [signed, letter] = [null, null];
  }

  function startOver(): void {
    backToForm();
    form.clear();
    following.answer = null;
    if (ca) void form.recallChoices(ca);
  }

  function answer(pasted: ReviewRequest): void {
    if (signed || letter) startOver();
    form.answer((request = pasted));
    if (!ca) tab = "Letter of authority";
  }

  function show(report: SignReport | null, outlook: Outlook | null): void {
    [signed, following.answer] = [report && outlook && { report, outlook }, null];
    prepare();
  }

  function showLetter(report: LetterReport): void {
    [letter, form.renews] = [report, null];
    void cas.refresh();
    show(report.signed && { ...report.signed, warnings: report.warnings }, report.outlook);
  }

  async function makePracticeCa(): Promise<void> {
    if (await task.run("practice", { resources: null, export: null, force: false })) await cas.refresh();
  }

  onLed("Sign", (text) => {
    backToForm();
    [tab, cas.chosen] = [
      "Letter of authority",
      text.ca ?? cas.among(signers.filter((one) => one.kind !== "practice"))?.name ?? null,
    ];
    form.renew(text);
  });
  onShow("Sign", () => {
    prepare();
    following.answer = null;
    void cas.refresh();
  });
  watch(
    () => JSON.stringify([ca?.name, ca?.resources]),
    () => ca && form.recallChoices(ca),
  );
  onFiles("Sign", (paths) => {
    if (signed || letter) startOver();
    const [first, second] = paths;
    if (tab === "Letter of authority" && !second && first && /\.(png|jpe?g)$/i.test(first)) form.logo = first;
    else [form.files, form.drops, tab] = [union(form.files, paths), form.drops + 1, "Files or a challenge"];
  });
</script>

<Page title="Sign">
  {#snippet actions()}
    <Request onrequest={answer} />
    {#if signed || letter}<button onclick={startOver}>Sign something else</button>{:else}<CaChoice
        among={signers}
      />{/if}
  {/snippet}

  {#if !signed && !letter && cas.list}
    <Tabs label="What to sign" names={TABS} bind:value={tab} />
    {#if ca}<Followed name={ca.name} /><Trouble {ca} />{/if}
    {#if request?.challenge === form.challenge}
      <Done text="Filled in from the request. Sign only for resources that you mean to vouch for." />
    {/if}
  {/if}

  {#if signed}
    <Activity task={following.task} doing="Importing" />
    <Signed signed={signed.report} unchecked={signed.outlook} {letter} to={form.authorise} onagain={backToForm} />
  {:else if letter}
    <Banner tone="plain" headline="Written, but not signed" detail="The letter is saved as {letter.letter}" />
    {@const { needed_roas } = letter}
    <Problems warnings={letter.warnings}>
      {#snippet fix(problem: Problem)}
        {#if asksFor(problem, "add-letter-roas")}<NeededRoas roas={needed_roas} to={form.authorise} />{/if}
      {/snippet}
    </Problems>
  {:else if tab === "Letter of authority"}
    <Letter bind:form {ca} onwritten={showLetter} />
  {:else if ca}
    <Files bind:form {ca} onsigned={(answer: SignAnswer) => show(answer, answer.outlook)} />
  {:else if cas.all.some((one) => !one.retired)}
    <Empty icon="pen" title="Your CA has no resources yet" detail="It can sign once its registry has certified them.">
      <button class="primary" onclick={() => go("Authority")}>See what it needs</button>
    </Empty>
  {:else if cas.list}
    <Empty
      icon="pen"
      title="Signing needs a CA"
      detail="A CA (certificate authority) holds the key for your IP addresses and AS numbers. If your registry keeps that key for you, only the registry can sign with it. Here you can set up your own CA, or try things out with a practice one."
    >
      <button class="primary" disabled={task.busy} onclick={makePracticeCa}>Make a practice CA</button>
      <button onclick={() => go("Authority")}>Set up my own</button>
      <button onclick={() => (tab = "Letter of authority")}>Write an unsigned letter</button>
    </Empty>
    <Activity {task} doing="Making the practice CA" />
  {:else}
    <Activity task={cas.task} />
  {/if}
</Page>
