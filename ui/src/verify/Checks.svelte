<!-- @component The reviewer's question, check by check. -->
<script lang="ts">
  import { day, visible } from "../lib/format";
  import type { CheckName, Checks } from "../lib/generated";
  import Icon from "../parts/Icon.svelte";
  import { CHECKS, STATES, toneOf } from "./checks";

  interface Props {
    checks: Checks;
    isPractice: boolean;
    expires: string | null;
  }
  const { checks, isPractice, expires }: Props = $props();

  const NAMES = Object.keys(CHECKS) as CheckName[];
</script>

<table class="checks">
  <caption class="unseen">Checks</caption>
  <tbody>
    {#each NAMES as name (name)}
      {@const check = checks[name]}
      {#if check}
        {@const [words, , icon] = STATES[check.state]}
        <tr data-check={name} data-state={check.state}>
          <td class="mark toned {toneOf(check.state, isPractice)}">
            <span role="img" aria-label={words} title={words}><Icon name={icon} /></span>
          </td>
          <th scope="row" title={CHECKS[name][1]}>{CHECKS[name][0]}</th>
          <td class="wraps" class:muted={check.state === "yes"}>{visible(check.message)}</td>
        </tr>
      {/if}
    {/each}
    {#if expires}
      <tr>
        <td class="mark"></td>
        <th scope="row">Expires</th>
        <td class="muted">{day(expires)}, unless the letter says sooner.</td>
      </tr>
    {/if}
  </tbody>
</table>

<style>
  th,
  td {
    padding: 5px 8px 5px 0;
    border-top: 1px solid var(--line);
    font-size: 0.93rem;
    line-height: 1.35;
    vertical-align: top;
  }

  tr:first-child > * {
    border-top: none;
  }

  th {
    color: var(--text);
    font-weight: 600;
  }

  .wraps {
    width: 100%;
  }

  .mark span {
    display: flex;
  }
</style>
