<!-- @component Ticks write into the field, and the field alone says what is signed. -->
<script lang="ts">
  import { number, visible } from "../lib/format";
  import type { CaStatus } from "../lib/generated";
  import Card from "../parts/Card.svelte";
  import Field from "../parts/Field.svelte";

  interface Props {
    ca: CaStatus;
    /** Further CAs whose resources can be ticked, as for a letter. */
    others?: CaStatus[];
    resources: string;
    /** What the files name, as far as the CA holds it. */
    named?: string[] | undefined;
    /** They are the last signature's, and the files gave no hint. */
    isLeftOver?: boolean;
  }
  let { ca, others = [], resources = $bindable(), named = [], isLeftOver = false }: Props = $props();

  const parts = $derived(
    resources
      .split(",")
      .map((part) => part.trim())
      .filter(Boolean),
  );
  const isAsNamed = $derived(named.length > 0 && resources === named.join(", "));
  let shown = $state(24);
  /** One for each certificate, since a checklist stays within one. */
  const groups = $derived(
    [ca, ...others].flatMap(({ name, keys, resources: held }) => {
      const signing = keys.filter((key) => key.stage === "current" && key.resources.length > 0);
      const each = signing.length > 1 ? signing : [{ parent: signing[0]?.parent, resources: held }];
      const title = (parent = ""): string => (parent ? `Certified by ${parent}, for the CA ${name}` : `The CA ${name}`);
      return each.filter(() => held.length > 0).map((key) => ({ title: title(key.parent), all: key.resources }));
    }),
  );
  const listed = (all: string[]): string[] =>
    all.filter((held, index) => index < shown || (parts.length < 200 && parts.includes(held)));

  function toggle(held: string): void {
    resources = (parts.includes(held) ? parts.filter((part) => part !== held) : [...parts, held]).join(", ");
  }
</script>

<Card title="With which resources">
  {#snippet actions()}
    <button type="button" class="quiet" onclick={() => (resources = ca.resources.join(", "))}>Tick all</button>
  {/snippet}
  {#if isLeftOver}
    <p class="warn toned">
      No prefix could be read in the files. These are from this CA's last signature: are they right?
    </p>
  {:else if named.length > 0 && !isAsNamed}
    <div class="row unbroken">
      <p class="muted">The files name {named.slice(0, 6).join(", ")}{named.length > 6 ? " and more" : ""}.</p>
      <button type="button" class="quiet" onclick={() => (resources = named.join(", "))}>Use these</button>
    </div>
  {/if}
  {#each groups as { title, all }, index (index)}
    {@const some = listed(all)}
    {#if groups.length > 1}<h3 class="muted">{visible(title)}</h3>{/if}
    <div class="held">
      {#each some as held (held)}
        <label class="check">
          <input type="checkbox" checked={parts.includes(held)} onchange={() => toggle(held)} />
          <span class="mono">{held}</span>
        </label>
      {/each}
    </div>
    {#if all.length > some.length}
      <div>
        <button type="button" class="quiet" onclick={() => (shown += 500)}>
          {number(all.length - some.length)} more
        </button>
      </div>
    {/if}
  {/each}
  <Field
    label="Sign with"
    placeholder="Tick above, or type prefixes and AS numbers"
    hint={isAsNamed
      ? "These are the prefixes that the files name."
      : "You can narrow this, for example to one prefix of a larger block."}
    bind:value={resources}
  />
</Card>

<style>
  .held {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(200px, 1fr));
    gap: 8px 16px;
    overflow-wrap: anywhere;
  }

  .check {
    align-items: center;
  }

  input {
    margin: 0;
  }
</style>
