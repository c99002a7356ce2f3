<!-- @component With nothing set up: where the keys are decides what Holdmark can do. -->
<script lang="ts">
  import { go, lead } from "../lib/navigation.svelte";
  import Way from "../parts/Way.svelte";
</script>

<div>
  <h2>Where are your RPKI keys?</h2>
  <p class="muted">Once Holdmark knows your network, this screen says whether it is all right.</p>
</div>
<ul class="card divided">
  <Way
    icon="enrol"
    title="At my registry"
    detail="That is so if you make ROAs in its portal. Name your prefixes, and Holdmark watches their announcements."
    verb="Name my prefixes"
    onclick={() => lead("Routes", "Other resources")}
  />
  <Way
    icon="key"
    title="In Krill, or in files"
    detail="Import the key to sign letters and checklists. That program goes on publishing."
    verb="Import…"
    onclick={() => lead("Authority", "import")}
  />
  <Way
    icon="route"
    title="They are to be on this computer"
    detail="Run your own CA here, and publish ROAs from it. Your registry certifies its keys."
    verb="Enrol…"
    onclick={() => lead("Authority", "create")}
  />
  <Way
    icon="restore"
    title="In a backup, or nowhere yet"
    detail="Restore a CA, or try everything with a practice one that nobody else trusts."
    verb="See the ways"
    onclick={() => go("Authority")}
  />
</ul>
