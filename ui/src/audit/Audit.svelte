<script lang="ts">
  import { onFiles } from "../lib/navigation.svelte";
  import Page from "../parts/Page.svelte";
  import Tabs from "../parts/Tabs.svelte";
  import Ccrs from "./Ccrs.svelte";
  import Validation from "./Validation.svelte";

  const TABS = ["The whole RPKI", "CCR files"] as const;

  let tab = $state<(typeof TABS)[number]>("The whole RPKI");
  let files = $state.raw<string[]>([]);

  onFiles("Audit", (paths) => ([tab, files] = ["CCR files", paths.slice(0, 2)]));
</script>

<Page title="Audit">
  {#snippet actions()}<Tabs label="What to audit" names={TABS} bind:value={tab} />{/snippet}

  <div class="stack" hidden={tab !== "The whole RPKI"}><Validation /></div>
  <div class="stack" hidden={tab !== "CCR files"}><Ccrs bind:files /></div>
</Page>
