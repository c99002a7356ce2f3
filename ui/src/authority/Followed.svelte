<!-- @component How the last import of a CA went, and which checklists ended with its old key. -->
<script lang="ts">
  import { register } from "../lib/register.svelte";
  import Activity from "../parts/Activity.svelte";
  import Card from "../parts/Card.svelte";
  import Lines from "../parts/Lines.svelte";
  import { following } from "./following.svelte";

  const { name }: { name: string } = $props();
</script>

<Activity task={following.task} doing="Importing" />
{#if following.answer?.ca.name === name}
  <Card title="The CA's present key and certificate are imported">
    <Lines
      title="Checklists that have ended or are about to, and must be signed again"
      tone="bad"
      lines={following.answer.ended.map((one) => register.line(one))}
    />
    {#if following.answer.ended.length === 0}<p class="muted">No checklist has ended.</p>{/if}
  </Card>
{/if}
