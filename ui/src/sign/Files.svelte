<!-- @component The form that signs files or a challenge. -->
<script lang="ts">
  import { tick } from "svelte";
  import { cas } from "../lib/cas.svelte";
  import { given } from "../lib/format";
  import type { CaStatus, SignAnswer, SignPlan } from "../lib/generated";
  import { view } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Field from "../parts/Field.svelte";
  import PathField from "../parts/PathField.svelte";
  import Problems from "../parts/Problems.svelte";
  import Contents from "./Contents.svelte";
  import type { SignForm } from "./form.svelte";
  import Renames from "./Renames.svelte";
  import ResourceChoice from "./ResourceChoice.svelte";
  import Submit from "./Submit.svelte";

  interface Props {
    form: SignForm;
    ca: CaStatus;
    onsigned: (answer: SignAnswer) => unknown;
  }
  let { form = $bindable(), ca, onsigned }: Props = $props();

  const [task, planning] = [new Task(), new Task()];
  let element = $state<HTMLFormElement>();
  let plan = $state.raw<SignPlan | undefined>();

  /** Nothing is signed before its names and its resources have been shown. */
  const lacking = $derived.by(() => {
    if (form.files.length === 0 && !form.challenge && !form.sums) return "Add a file or a challenge.";
    if (planning.busy || form.choosing.busy) return "Reading…";
    return given(form.resources) ? null : "Choose resources.";
  });
  const terms = $derived(form.terms + (form.nameless ? ", without names" : ""));
  const isTroubled = $derived(ca.kind === "imported" && ca.needs_attention);

  watch(() => JSON.stringify([form.files, form.drops, form.sums, form.nameless, ca.name]), replan);

  async function replan(): Promise<void> {
    planning.reset();
    if (!task.busy) task.reset();
    plan = undefined;
    if (form.files.length > 0) plan = await planning.run("sign_plan", { ...form.order(ca.name, []), resources: "" });
    if (planning.busy) return;
    form.proposeNamed(plan);
    if (plan?.ca && plan.ca !== ca.name && form.isAsProposed) cas.chosen = plan.ca;
  }

  // So that Enter signs what was dropped, or first mends the key, unless the user has gone on to a field.
  watch(
    () => !lacking && plan,
    async (ready) => {
      await tick();
      const isTyping = document.activeElement?.matches("input, textarea, select") === true;
      const next = element?.parentElement?.querySelector<HTMLElement>(
        isTroubled ? ".problems .primary" : ".submit .primary",
      );
      if (ready && !isTyping) next?.focus({ preventScroll: !isTroubled });
    },
  );

  async function sign(event: Event): Promise<void> {
    event.preventDefault();
    if (lacking || task.busy) return;
    const answer = await task.run("sign", form.order(ca.name, plan?.renamed ?? []));
    if (answer) onsigned(answer);
  }

  /** A field or a tick box submits by itself, and a button has a use of its own for the key. */
  function onkeydown(event: KeyboardEvent): void {
    const isFree = event.target === document.body && view.screen === "Sign" && !document.querySelector("dialog[open]");
    if (event.key === "Enter" && isFree && !isTroubled && !event.repeat) element?.requestSubmit();
  }
</script>

<svelte:window {onkeydown} />

<form class="stack" onsubmit={sign} bind:this={element}>
  <Contents bind:files={form.files} bind:text={form.challenge}>
    <Renames renamed={plan?.renamed ?? []} bind:names={form.names} />
    <Activity task={planning} doing="Reading the files" />
  </Contents>
  <Problems warnings={plan?.warnings} />
  {#key ca.name}<ResourceChoice
      {ca}
      bind:resources={form.resources}
      named={plan?.named}
      isLeftOver={form.isLeftOver && ca.resources.length > 1 && plan !== undefined}
    />{/key}
  <details>
    <summary>Options</summary>
    <div class="card stack">
      <div class="columns">
        <Field
          label="Expires"
          placeholder="After 90 days"
          hint="A span such as 30d, or a date."
          bind:value={form.expires}
        />
        <Field label="Label" hint="For your own list. It is not signed." bind:value={form.label} />
        <PathField
          label="Also sign a SHA256SUMS list"
          value={form.sums}
          onchange={(path: string | null) => (form.sums = path)}
        />
      </div>
      <label class="check">
        <input type="checkbox" bind:checked={form.nameless} />
        <span>Leave out the file names <small>The recipient may then store the files under any name.</small></span>
      </label>
    </div>
  </details>
  <Submit {task} doing="Signing" {ca} {lacking} {terms} verb="Sign" />
</form>
