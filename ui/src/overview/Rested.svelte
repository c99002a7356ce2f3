<!-- @component The findings that have been acknowledged. -->
<script lang="ts">
  import { cas } from "../lib/cas.svelte";
  import { moment, number, visible } from "../lib/format";
  import type { Acknowledged } from "../lib/generated";
  import { Task } from "../lib/task.svelte";
  import Activity from "../parts/Activity.svelte";

  const { acknowledged }: { acknowledged: Acknowledged[] } = $props();

  const task = new Task();

  async function bringBack(id: string): Promise<void> {
    await task.run("acknowledge", { id, note: "", undo: true });
    await cas.refresh();
  }
</script>

<h2>Acknowledged ({number(acknowledged.length)})</h2>
<Activity {task} />
<ul class="card divided">
  {#each acknowledged as { id, message, by, at, note } (id)}
    <li class="row unbroken">
      <div class="grow">
        <p>{visible(message)}</p>
        <small>{visible(`By ${by} on ${moment(at)}${note ? `: ${note}` : ""}`)}</small>
      </div>
      <button class="quiet whole" aria-label="Bring back: {message}" disabled={task.busy} onclick={() => bringBack(id)}>
        Bring back
      </button>
    </li>
  {/each}
</ul>
