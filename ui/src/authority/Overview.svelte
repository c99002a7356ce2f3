<script lang="ts">
  import { count, day, moment, visible } from "../lib/format";
  import type { CaEntry, KeyStage } from "../lib/generated";
  import Chips from "../parts/Chips.svelte";

  const STAGES: Record<KeyStage, string> = { current: "Key", new: "New key", old: "Old key" };

  const { ca }: { ca: CaEntry } = $props();
</script>

<dl class="facts card">
  <dt>Resources</dt>
  <dd>
    {#if ca.resources.length > 0}<Chips items={ca.resources} />{:else}<span class="muted">None certified</span>{/if}
  </dd>
  {#if ca.lost.length > 0}
    <dt>Taken away</dt>
    <dd><Chips items={ca.lost} /></dd>
  {/if}
  {#each ca.parents as parent, index (index)}
    <dt>Parent</dt>
    <dd>{visible(parent.name)}<br /><small>{visible(parent.service_uri)}</small></dd>
  {/each}
  {#if ca.repository}
    <dt>Repository</dt>
    <dd>{visible(ca.repository.name)}<br /><small>{visible(ca.repository.service_uri)}</small></dd>
  {/if}
  {#each ca.keys as key (key.key_id)}
    {@const facts = [
      key.takes_over_at && `Takes over after ${moment(key.takes_over_at)}`,
      key.expires_at ? `Certified until ${day(key.expires_at)}` : "Not certified yet",
      ca.keys.length > 1 && `under ${key.parent}, class ${key.class}`,
      key.manifest_number && `manifest ${key.manifest_number}, ${count(key.roas, "ROA")}, ${count(key.aspas, "ASPA")}`,
    ]}
    <dt>{STAGES[key.stage]}</dt>
    <dd><span class="mono">{key.key_id}</span><br /><small>{visible(facts.filter(Boolean).join(" · "))}</small></dd>
  {/each}
  {#if ca.kind === "delegated"}
    <dt>Last backup</dt>
    <dd>
      {ca.backed_up_at ? moment(ca.backed_up_at) : "Never"}
      {#if ca.backed_up_at && ca.backup_outdated}
        <br /><small class="warn toned">Out of date: it lacks {ca.backup_lacks.join(", ")}.</small>
      {/if}
    </dd>
  {/if}
</dl>

<style>
  dl {
    gap: 10px 24px;
  }
</style>
