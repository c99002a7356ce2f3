<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { go, onLed, onShow } from "../lib/navigation.svelte";
  import Activity from "../parts/Activity.svelte";
  import CaChoice from "../parts/CaChoice.svelte";
  import Option from "../parts/Option.svelte";
  import Page from "../parts/Page.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import Download from "./Download.svelte";
  import { dump } from "./dump.svelte";
  import Editor from "./Editor.svelte";
  import Lookup from "./Lookup.svelte";

  const TABS = ["ROAs and ASPAs", "In BGP", "Other resources"] as const;

  const publishers = $derived(cas.all.filter((ca) => ca.kind !== "imported" && !ca.retired));
  const ca = $derived(cas.among(publishers));
  let tab = $state<(typeof TABS)[number]>("ROAs and ASPAs");
  const isOwn = $derived(ca !== undefined && tab !== "Other resources");

  let isCopying = $state(false);

  onLed("Routes", (place) => ([tab, isCopying] = place === "copy" ? ["ROAs and ASPAs", true] : [place, false]));
  onShow("Routes", () => Promise.all([cas.refresh(), dump.read()]));
</script>

<Page title="Routes">
  {#snippet actions()}
    {#if isOwn}
      {#if ca?.kind === "practice"}<span class="badge practice">Practice</span>{/if}
      <CaChoice among={publishers} />
    {/if}
  {/snippet}

  {#if ca}<Tabs label="View" names={TABS} bind:value={tab} />{/if}
  {#if ca && isOwn}
    {#key ca.name}<Editor {ca} showsBgp={tab === "In BGP"} onbgp={() => (tab = "In BGP")} bind:isCopying />{/key}
  {/if}
  {#if cas.list}
    <div class="stack" hidden={isOwn}><Lookup /></div>
  {:else}
    <Activity task={cas.task} />
  {/if}
  {#if cas.list && !ca}
    <div class="card">
      <Option
        title="Publish from here"
        detail="With a CA of your own, this is also where you say which AS may announce your prefixes (ROAs) and who your providers are (ASPAs)."
      >
        <button onclick={() => go("Authority")}>Set up a CA</button>
      </Option>
    </div>
  {/if}
  {#if dump.isAsking}<Download />{/if}
</Page>
