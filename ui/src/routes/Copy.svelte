<!-- @component Copies the ROAs and ASPAs that anyone publishes for these resources now, such as hosted ones. -->
<script lang="ts">
  import { given } from "../lib/format";
  import type { CaStatus, RouteOutcome } from "../lib/generated";
  import { USUAL_SOURCE } from "../lib/requests";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import Changes from "./Changes.svelte";
  import { size } from "./staging.svelte";

  const { ca, ondone, onclose }: { ca: CaStatus; ondone: (report: RouteOutcome) => unknown; onclose: () => void } =
    $props();

  let resources = $state("");
  let isAsked = $state(false);
  let isHarmful = $state(false);

  /** Offline the second time, so that what is copied is what was shown. */
  async function act(task: Task, dry_run: boolean): Promise<RouteOutcome | undefined> {
    const source = { ...USUAL_SOURCE, offline: !dry_run };
    const report = await task.run("route_copy", { ca: ca.name, resources, source, dry_run });
    isHarmful = Boolean(report?.bgp.harms.length);
    return report;
  }
</script>

{#if isAsked}
  <Confirm
    title="Copy these?"
    verb={isHarmful ? "Copy anyway" : "Copy"}
    danger={isHarmful}
    {act}
    allows={(preview: RouteOutcome) => size(preview) > 0}
    {ondone}
    {onclose}
  >
    {#snippet effect(report: RouteOutcome)}<Changes {report} />{/snippet}
  </Confirm>
{:else}
  <Modal
    title="Copy what is published now"
    verb="Look them up"
    ready={ca.resources.length > 0 || given(resources) !== null}
    onsubmit={() => (isAsked = true)}
    {onclose}
  >
    <p>
      Holdmark fetches the ROAs and ASPAs that are valid today for your resources, so that this CA can carry them on.
    </p>
    <Field
      label="Your prefixes and AS numbers"
      placeholder={ca.resources.length > 0 ? "All that the CA holds" : "AS64496, 192.0.2.0/24"}
      hint="Name every prefix. An AS number alone finds only the ROAs of a CA that holds it."
      bind:value={resources}
    />
  </Modal>
{/if}
