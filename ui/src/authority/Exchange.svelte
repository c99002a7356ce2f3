<!-- @component Hands over a set-up request, and takes the response after a preview (RFC 8183). -->
<script lang="ts">
  import { pickTarget } from "../lib/backend";
  import { visible } from "../lib/format";
  import type { CaStatus, ResponseReport } from "../lib/generated";
  import { onFiles } from "../lib/navigation.svelte";
  import type { Document } from "../lib/requests";
  import { reveal } from "../lib/reveal";
  import { Task } from "../lib/task.svelte";
  import { watch } from "../lib/watch.svelte";
  import Activity from "../parts/Activity.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Done from "../parts/Done.svelte";
  import Icon from "../parts/Icon.svelte";
  import PasteOrPick from "../parts/PasteOrPick.svelte";
  import Problems from "../parts/Problems.svelte";
  import Ends from "./Ends.svelte";
  import type { Outcome } from "../lib/outcome.svelte";

  interface Props {
    ca: CaStatus;
    outcome: Outcome;
    forParent: boolean;
    onaccepted?: () => void;
  }
  const { ca, outcome, forParent, onaccepted }: Props = $props();

  const task = new Task();
  const [asking, answering] = $derived(forParent ? ["Child", "Parent"] : ["Publisher", "Repository"]);
  let request = $state.raw<{ xml: string; file_name: string } | undefined>();
  let response = $state.raw<Document | null>(null);
  let done = $state<string | null>(null);

  watch(
    () => forParent,
    async () => (request = await task.run(forParent ? "ca_child_request" : "ca_publisher_request", { name: ca.name })),
  );
  onFiles("Authority", ([file = null]) => (response = { file, text: "" }));

  async function copy(xml: string): Promise<void> {
    await navigator.clipboard.writeText(xml);
    done = "Copied";
  }

  async function save(name: string): Promise<void> {
    const out = await pickTarget("Save the request", name);
    if (out && (await task.run("ca_save_request", { name: ca.name, for_parent: forParent, out, force: false }))) {
      done = "Saved";
    }
  }

  function accept(given: Document, task: Task, dry_run: boolean): Promise<ResponseReport | undefined> {
    return task.run(forParent ? "ca_add_parent" : "ca_set_repository", { name: ca.name, ...given, dry_run });
  }

  async function ondone(report: ResponseReport): Promise<void> {
    await outcome.show(`The ${answering.toLowerCase()} response is accepted.`, report);
    onaccepted?.();
  }
</script>

<div class="columns" {@attach onaccepted && reveal}>
  <div class="field">
    <span>{asking} request, to hand over</span>
    <textarea class="mono muted" rows="3" readonly aria-label="{asking} request" value={request?.xml}></textarea>
    {#if request}
      {@const { xml, file_name } = request}
      <div class="row">
        <button type="button" onclick={() => copy(xml)}><Icon name="copy" />Copy</button>
        <button type="button" onclick={() => save(file_name)}>Save…</button>
        <Done text={done} />
      </div>
    {/if}
  </div>
  <div class="field">
    <span>{answering} response, from them</span>
    <PasteOrPick label="{answering} response" ongiven={(given: Document) => (response = given)} />
  </div>
</div>
<Activity {task} />

{#if response}
  {@const given = response}
  <Confirm
    title="Accept this {answering.toLowerCase()}?"
    verb="Accept"
    variant={given}
    act={(task: Task, dryRun: boolean) => accept(given, task, dryRun)}
    {ondone}
    onclose={() => (response = null)}
  >
    {#snippet effect({ response: found, warnings }: ResponseReport)}
      <dl class="facts card">
        <dt>{forParent ? "Parent" : "Publishes at"}</dt>
        <dd>{visible(found.name)}</dd>
        <dt>Connects to</dt>
        <dd>{visible(found.service_uri)}</dd>
        {#if found.rrdp_uri}<dt>RRDP</dt>
          <dd>{visible(found.rrdp_uri)}</dd>{/if}
        <dt>Knows you as</dt>
        <dd>{visible(found.our_handle)}</dd>
        <dt>Its identity</dt>
        <dd>{visible(found.identity_subject)}<br /><span class="mono muted">{found.identity_key}</span></dd>
      </dl>
      <Ends ending={found} />
      <Problems {warnings} />
    {/snippet}
  </Confirm>
{/if}
