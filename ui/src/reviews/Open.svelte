<script lang="ts">
  import { given } from "../lib/format";
  import type { Review } from "../lib/generated";
  import { me } from "../lib/me.svelte";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";

  const { onopened, onclose }: { onopened: (review: Review) => unknown; onclose: () => void } = $props();

  const task = new Task();
  let [name, require, origin, party] = $state(["", "", me.origin, me.party]);
  let isAsked = $state(true);

  async function onsubmit(): Promise<void> {
    const terms = { name, require, origin: given(origin), party: given(party), no_challenge: !isAsked };
    const review = await task.run("review_open", terms);
    if (!review) return;
    onopened(review);
    onclose();
  }
</script>

<Modal title="New review" verb="Open" ready={!!given(name) && !!given(require)} {task} {onsubmit} {onclose}>
  <Field label="Name" hint="For you alone, such as the customer or the ticket." bind:value={name} />
  <div class="field">
    <label for="review-require">Resources at issue</label>
    <textarea
      id="review-require"
      class="mono"
      rows="3"
      placeholder="e.g. 192.0.2.0/24, 2001:db8::/48"
      spellcheck="false"
      bind:value={require}></textarea>
  </div>
  <Field
    label="Origin AS"
    hint="The AS that is to announce them. The letter must name it, and its ROAs are watched."
    placeholder="e.g. AS64496"
    bind:value={origin}
  />
  <Field
    label="Your organisation"
    hint="The message asks for a letter that names it. Without that, someone else could pass your challenge on."
    bind:value={party}
  />
  <label class="check">
    <input type="checkbox" bind:checked={isAsked} />
    <span>Ask with a fresh challenge <small>Turn it off for a letter that you have already.</small></span>
  </label>
</Modal>
