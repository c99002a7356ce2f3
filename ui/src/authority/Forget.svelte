<script lang="ts">
  import { visible } from "../lib/format";
  import { register } from "../lib/register.svelte";
  import type { Forgetting } from "../lib/generated";
  import type { Task } from "../lib/task.svelte";
  import Confirm from "../parts/Confirm.svelte";
  import Lines from "../parts/Lines.svelte";

  const { name, ondone, onclose }: { name: string; ondone: (done: Forgetting) => unknown; onclose: () => void } =
    $props();

  let force = $state(false);
</script>

<Confirm
  title="Forget {visible(name)} on this computer?"
  verb="Forget"
  danger
  act={(task: Task, dry_run: boolean) => task.run("ca_forget", { name, force, dry_run })}
  allows={({ risk }: Forgetting) => risk === null || force}
  {ondone}
  {onclose}
>
  {#snippet effect({ effect: what, risk, unpublished_routes, unpublished_revocations }: Forgetting)}
    <p>{visible(what)}</p>
    <Lines title="Never published, and lost with it" tone="bad" lines={unpublished_routes} />
    <Lines
      title="Never published as revoked, so revoke them where the CA runs"
      tone="bad"
      lines={unpublished_revocations.map((one) => register.line(one))}
    />
    {#if risk}
      <p class="bad toned">{visible(risk)}</p>
      <label class="check"><input type="checkbox" bind:checked={force} /><span>Forget it all the same</span></label>
    {/if}
  {/snippet}
</Confirm>
