<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { go, onShow } from "../lib/navigation.svelte";
  import Activity from "../parts/Activity.svelte";
  import CaChoice from "../parts/CaChoice.svelte";
  import Empty from "../parts/Empty.svelte";
  import Page from "../parts/Page.svelte";
  import Editor from "./Editor.svelte";

  const publishers = $derived(cas.all.filter((ca) => ca.kind !== "imported" && !ca.retired));
  const ca = $derived(cas.among(publishers));

  onShow("Routes", () => cas.refresh());
</script>

<Page title="Routes">
  {#snippet actions()}
    {#if ca?.kind === "practice"}<span class="badge practice">Practice</span>{/if}
    <CaChoice among={publishers} />
  {/snippet}

  {#if ca}
    {#key ca.name}<Editor {ca} />{/key}
  {:else if cas.list}
    <Empty
      icon="route"
      title="Routes need a CA of your own"
      detail="With your own CA, this is where you say which AS may announce your prefixes (ROAs) and who your providers are (ASPAs)."
    >
      <button class="primary" onclick={() => go("Authority")}>Set up a CA</button>
    </Empty>
  {:else}
    <Activity task={cas.task} />
  {/if}
</Page>
