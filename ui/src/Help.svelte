<!-- @component What F1 opens: what the screen at hand is for, and the keys. -->
<script lang="ts">
  import { view, type Screen } from "./lib/navigation.svelte";
  import Modal from "./parts/Modal.svelte";
  import { CHECKS } from "./verify/checks";

  const PURPOSES: Record<Screen, string> = {
    Verify:
      "Say what is at issue, then drop a checklist with its files, or a zip or a saved mail. Green means that every check says yes, red that one says no, and amber that something is not known.",
    Reviews:
      "A review asks a holder for proof with a fresh challenge, keeps every answer and goes on checking it. A holder who cannot sign can make ROAs and put the challenge in the registry's record. You decide; Holdmark never does.",
    "Look up": "Which CA holds a prefix or an AS number, until when, and which ROAs and ASPAs are published for it.",
    Overview:
      "Whether your network is all right: CAs, announcements, letters, reviews and the schedule, the worst first. Acknowledge what is meant, and it stays quiet until its facts change.",
    Sign: "Sign files, a letter of authority or a challenge with the resources of one of your CAs.",
    Checklists:
      "Every letter and checklist from here: to whom, for what and until when. Save one again, renew it or revoke it.",
    Authority: "Your CAs: enrol one with a registry or import a key, keep it in sync, and back it up.",
    Routes: "Your ROAs and ASPAs, and what they do to your announcements in BGP.",
    Audit: "Validate the whole RPKI, and read or compare records of what other validators saw (CCRs).",
    Inspect: "What any file of this field is, and whether it is well formed. It says nothing of whether it is valid.",
    Settings: "Your own name and AS, the trust anchors, what guards your keys, and the cache.",
  };
  const MODIFIER = navigator.userAgent.includes("Mac") ? "Cmd" : "Ctrl";
  const KEYS: [string, string][] = [
    [`${MODIFIER}+1 to 9`, "Go to a screen"],
    [`${MODIFIER}+O`, "Choose files on Verify"],
    [`${MODIFIER}+P`, "Save the result of Verify as a PDF"],
    [`${MODIFIER} with +, − or 0`, "Zoom in, out or back"],
    ["Page Up, Page Down", "Scroll"],
  ];

  let isOpen = $state(false);

  function onkeydown(event: KeyboardEvent): void {
    if (event.key !== "F1") return;
    event.preventDefault();
    isOpen = true;
  }
</script>

<svelte:window {onkeydown} />

{#if isOpen}
  <Modal title="Help: {view.screen}" wide onclose={() => (isOpen = false)}>
    <!-- svelte-ignore a11y_no_noninteractive_tabindex (the keyboard must be able to scroll it) -->
    <div class="stack" tabindex="0" role="document">
      <p>{PURPOSES[view.screen]}</p>
      {#if view.screen === "Verify" || view.screen === "Reviews"}
        <dl class="facts">
          {#each Object.values(CHECKS) as [label, question] (label)}<dt>{label}</dt>
            <dd>{question}</dd>{/each}
        </dl>
        <p>
          A checklist shows control of resources, and never who signed. The letter is searched for words, not
          understood: only you can see whether it grants or withdraws, to whom and until when, and what is drawn in it
          without being marked.
        </p>
      {/if}
      <h3>Keys</h3>
      <dl class="facts">
        {#each KEYS as [keys, effect] (keys)}<dt>{keys}</dt>
          <dd>{effect}</dd>{/each}
      </dl>
    </div>
  </Modal>
{/if}

<style>
  div:focus-visible {
    outline: none;
  }
</style>
