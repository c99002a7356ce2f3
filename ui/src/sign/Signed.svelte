<!-- @component A signature and the signer's three questions. It is green only once its own check has passed. -->
<script lang="ts">
  import { onDestroy, onMount } from "svelte";
  import { cas } from "../lib/cas.svelte";
  import { fileName, moment, visible } from "../lib/format";
  import type { LetterReport, Outlook, SignedFile, SignReport } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import { register } from "../lib/register.svelte";
  import { asksFor } from "../lib/remedies";
  import { reveal } from "../lib/reveal";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Chips from "../parts/Chips.svelte";
  import Table from "../parts/Table.svelte";
  import { SignForm } from "./form.svelte";
  import Handing from "./Handing.svelte";
  import NeededRoas from "./NeededRoas.svelte";
  import Trouble from "./Trouble.svelte";

  interface Props {
    signed: SignReport;
    /** As it was before any check. */
    unchecked: Outlook;
    /** A letter that was saved together with its checklists, of which `signed` is the first. */
    letter: LetterReport | null;
    /** Whom that authorises. */
    to: string;
    /** Back to the form as it was. */
    onagain: () => unknown;
  }
  const { signed, unchecked, letter, to, onagain }: Props = $props();

  const [task, reading] = [new Task(), new Task()];
  /** What the signed files name beyond the checklist. `null` until they have been read. */
  let uncovered = $state.raw<string[] | null>(null);
  let stage = $state<"checking" | "checked" | "failed">("checking");

  const all = $derived(letter?.checklists ?? [signed]);
  const needed = $derived(letter?.needed_roas ?? []);
  /** The worst of them. */
  const listed = $derived.by(() => {
    const each = all.flatMap(({ serial }) => register.find(serial)?.outlook ?? []);
    const rank = ({ accepted, ends_early }: Outlook): number =>
      2 * ["no", "unknown", "yes"].indexOf(accepted) - Number(ends_early);
    return each.length === all.length ? each.sort((a, b) => rank(a) - rank(b))[0] : undefined;
  });
  const outlook = $derived(
    listed && (stage === "checked" || (listed.accepted === "no" && stage === "failed")) ? listed : unchecked,
  );
  const isChecking = $derived((stage === "checking" || uncovered === null) && !signed.practice);
  const beyond = $derived((uncovered ?? []).slice(0, 3).join(", ") + (uncovered?.[3] ? " and more" : ""));
  const [tone, headline] = $derived.by((): [Tone, string] => {
    if (signed.practice) return ["practice", "Signed, for practice only"];
    if (outlook.accepted === "no") return ["bad", "Signed, but recipients will refuse it"];
    if (needed.length > 0) return ["warn", "Signed, but your own ROAs contradict it"];
    if (isChecking) return ["plain", "Signed. Checking what a recipient will find…"];
    if (beyond) return ["warn", `Signed, but not for ${beyond}, which the files name`];
    if (outlook.accepted !== "yes") return ["warn", "Signed, but it is not sure that recipients will accept it"];
    if (outlook.ends_early) return ["warn", "Signed, but it will end early"];
    return ["good", "Signed, and recipients will accept it"];
  });
  /** The answers and the table say these. */
  const warnings = $derived(
    signed.warnings.filter((it) => !asksFor(it, "only-practise", "sign-short", "hand-over-copy")),
  );

  async function check(): Promise<void> {
    stage = "checking";
    let hasRun = true;
    for (const { serial } of all) hasRun &&= (await task.run("checklist_check", serial)) === null;
    const isRead = await register.refresh();
    stage = hasRun && isRead ? "checked" : "failed";
    await cas.refresh();
  }

  async function readAgain(): Promise<void> {
    const files = letter ? [] : signed.files.flatMap(({ source }) => source ?? []);
    const order = { ...new SignForm().order(signed.ca, []), files, nameless: true, resources: signed.resources.join() };
    uncovered = (files.length > 0 ? (await reading.run("sign_plan", order))?.uncovered : undefined) ?? [];
  }

  onMount(() => void Promise.all([check(), readAgain()]));
  onDestroy(() => task.reset());
</script>

<div class="stack" {@attach reveal}>
  <Banner {tone} {headline} detail={beyond ? `A recipient is told not to act on the files for ${beyond}.` : undefined}>
    {#if needed.length > 0 && tone !== "bad"}
      <NeededRoas roas={needed} {to} />
    {:else if tone === "warn" || tone === "bad"}<button disabled={isChecking} onclick={check}>Check again</button>{/if}
  </Banner>
  <dl class="facts card" aria-live="polite">
    <dt>Will it verify?</dt>
    <dd>{isChecking && outlook.accepted !== "no" ? "Checking…" : visible(outlook.verifies)}</dd>
    <dt>Until when?</dt>
    <dd>{outlook.until}</dd>
    <dt>Can I revoke it?</dt>
    <dd>{outlook.revocable}</dd>
  </dl>
  <Handing
    {signed}
    letter={letter?.letter}
    more={all.slice(1).flatMap(({ saved }) => saved.out ?? [])}
    isRefused={tone === "bad"}
  />
</div>
<Activity {task} doing="Checking" />
<Trouble
  ca={cas.all.find((ca) => ca.name === signed.ca)}
  more={[...outlook.reasons, ...warnings]}
  onfollowed={onagain}
/>
<Card title={all.length > 1 ? "The checklists" : "The checklist"}>
  {#each all as { resources, expires_at, ca, serial } (serial)}
    <dl class="facts">
      <dt>Resources</dt>
      <dd><Chips items={resources} /></dd>
      <dt>Expires</dt>
      <dd>{moment(expires_at)}</dd>
      <dt>CA</dt>
      <dd>{ca}</dd>
      <dt>Serial</dt>
      <dd class="mono">{serial}</dd>
    </dl>
  {/each}
  <Table columns={["Listed as", "SHA-256"]} rows={signed.files} size={25}>
    {#snippet cells({ name, source, sha256 }: SignedFile)}
      {@const own = source && fileName(source)}
      <td class="wraps">
        {name ? visible(name) : own ? `${own} (without its name)` : "(no name)"}
        {#if name && own && name !== own}<small>(a copy of {own})</small>{/if}
      </td>
      <td class="mono muted whole" title={sha256}>{sha256.slice(0, 24)}…</td>
    {/snippet}
  </Table>
</Card>
