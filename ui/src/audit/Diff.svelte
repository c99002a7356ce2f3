<script lang="ts">
  import { asns, aspa, fileName, number, route, visible } from "../lib/format";
  import type {
    Bounded,
    CcrComparison,
    LostPayload,
    ManifestChange,
    ManifestInfo,
    ProvidersChange,
    RepositoryChanges,
    RouterKeyInfo,
    StateTally,
  } from "../lib/generated";
  import type { Tone } from "../lib/look";
  import Banner from "../parts/Banner.svelte";
  import Card from "../parts/Card.svelte";
  import Lines from "../parts/Lines.svelte";
  import Problems from "../parts/Problems.svelte";
  import Table from "../parts/Table.svelte";
  import Summary from "./Summary.svelte";

  const { diff }: { diff: CcrComparison } = $props();

  const manifest = (one: ManifestInfo): string => one.locations[0] ?? one.hash;
  const change = ({ a, b }: ManifestChange): string => `${manifest(b)}: number ${a.number}, then ${b.number}`;
  const routerKey = ({ asn, key_id }: RouterKeyInfo): string => `AS${asn}, key ${key_id}`;
  const providers = ({ customer, added, gone }: ProvidersChange): string =>
    `AS${customer}: added ${asns(added) || "none"}; gone ${asns(gone) || "none"}`;

  const lost = (one: LostPayload): string =>
    `${route(one)}, with ${one.manifest?.replace(/^\w+:\/\/[^/]+\//, "") ?? "one of the lost manifests"} (${one.certified ? "its CA holds the prefix" : "nothing else has changed"})`;

  interface List {
    title: string;
    tone: Tone;
    lines: string[];
    total: number;
  }

  function list<Item>(
    title: string,
    tone: Tone,
    found: Bounded<Item> | null | undefined,
    show: (item: Item) => string,
  ): List {
    return { title, tone, lines: found?.items.map(show) ?? [], total: found?.count ?? 0 };
  }

  const lists = $derived([
    list("Payloads added", "good", diff.payloads?.added, route),
    list("Payloads gone", "bad", diff.payloads?.gone, route),
    list("ASPAs added", "good", diff.aspas?.added, aspa),
    list("ASPAs gone", "bad", diff.aspas?.gone, aspa),
    list("ASPAs changed", "warn", diff.changed_aspas, providers),
    list("Manifests added", "good", diff.manifests?.added, manifest),
    list("Manifests gone", "bad", diff.manifests?.gone, manifest),
    list("Manifests newer", "plain", diff.manifests?.newer, change),
    list("Manifests older", "warn", diff.manifests?.older, change),
    list("Manifests in conflict", "bad", diff.manifests?.conflicting, change),
    list("Manifests with other child CAs", "warn", diff.manifests?.other_subordinates, ({ b }) => manifest(b)),
    list("Trust anchors added", "good", diff.anchors?.added, String),
    list("Trust anchors gone", "bad", diff.anchors?.gone, String),
    list("Router keys added", "good", diff.router_keys?.added, routerKey),
    list("Router keys gone", "bad", diff.router_keys?.gone, routerKey),
  ]);
</script>

<Banner
  tone="plain"
  icon={diff.identical ? "good" : "info"}
  headline={diff.headline}
  detail="From {fileName(diff.a.file)} to {fileName(diff.b.file)}."
/>
<Problems warnings={diff.warnings} />
{#if diff.repositories.length > 0}
  <Card title="By repository">
    <Table
      columns={["Manifests at", "Added", "Gone", "Changed", "Payloads lost"]}
      numbersFrom={1}
      rows={diff.repositories}
      size={8}
    >
      {#snippet cells({ host, added, gone, changed, lost_payloads }: RepositoryChanges)}
        <td class="wraps">{visible(host)}</td>
        {#each [added, gone, changed, lost_payloads.count] as value, index (index)}<td class="number">
            {number(value)}
          </td>{/each}
      {/snippet}
    </Table>
    {#each diff.repositories as { host, lost_payloads } (host)}
      <Lines {...list(`Likely lost with manifests at ${visible(host)}`, "bad", lost_payloads, lost)} />
    {/each}
  </Card>
{/if}
<Card title="Differences">
  <Table columns={["State", "Added", "Gone", "Changed", "Same"]} numbersFrom={1} rows={diff.tallies}>
    {#snippet cells({ label, added, gone, changed, same }: StateTally)}
      <td>{label}</td>
      {#each [added, gone, changed, same] as value, index (index)}<td class="number">{number(value)}</td>{/each}
    {/snippet}
  </Table>
  {#each lists as one (one.title)}<Lines {...one} />{/each}
</Card>
<div class="columns"><Summary label="From " summary={diff.a} /><Summary label="To " summary={diff.b} /></div>
