<!-- @component Makes a review of the letter at hand, so that its revocation is noticed. -->
<script lang="ts">
  import { given, some, visible } from "../lib/format";
  import { go } from "../lib/navigation.svelte";
  import { Task } from "../lib/task.svelte";
  import Field from "../parts/Field.svelte";
  import Modal from "../parts/Modal.svelte";
  import { reviews } from "../reviews/reviews.svelte";
  import type { Verification } from "./verification.svelte";

  const { check }: { check: Verification } = $props();

  const task = new Task();
  /** That of the review, while the dialog is open. */
  let name = $state<string | null>(null);
  /** A review that was opened and has yet to get its answer, so that a second try opens no second one. */
  let opened: string | null = null;
  const blocks = $derived(check.request.require?.split(/[\s,]+/).filter(Boolean) ?? check.report?.resources ?? []);

  async function onsubmit(): Promise<void> {
    const { checklist, require, origin, party } = check.request;
    if (checklist === null || name === null) return;
    const terms = { name, require: require ?? blocks.join(" "), origin, party: party ?? null, no_challenge: true };
    opened = opened === name ? opened : (await task.run("review_open", terms)) ? name : null;
    const request = { ...check.request, checklist };
    const report =
      opened !== null && (await task.run("review_answer", { name: opened, given: request, seeking: request }));
    if (!report) return;
    [name, opened] = [null, null];
    await reviews.put(report.review);
    go("Reviews");
  }
</script>

<button class="quiet" onclick={() => (name = "")}>Keep watching…</button>

{#if name !== null}
  <Modal
    title="Keep watching this letter"
    verb="Watch"
    ready={!!given(name)}
    {task}
    {onsubmit}
    onclose={() => (name = null)}
  >
    <p>
      This makes a review for {visible(some(blocks))}. It keeps the letter, checks it every hour, and tells you if it is
      revoked or about to expire. With no challenge, nothing shows that the letter is new.
    </p>
    <Field label="Name" hint="For you alone, such as the customer or the ticket." bind:value={name} />
  </Modal>
{/if}
