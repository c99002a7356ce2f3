<!-- @component The last two cells of a route's row. -->
<script lang="ts">
  import type { RouteState } from "../lib/generated";
  import type { Tone } from "../lib/look";

  const STATES: Record<RouteState, [string, Tone]> = {
    published: ["Published", "plain"],
    pending: ["Pending", "warn"],
    waiting: ["Resources not held", "warn"],
  };

  interface Props {
    state: RouteState;
    isLeaving: boolean;
    what: string;
    disabled: boolean;
    onedit: () => unknown;
    onremove: () => unknown;
  }
  const { state, isLeaving, what, disabled, onedit, onremove }: Props = $props();
  const [words, tone] = $derived(isLeaving ? ["To be removed", "bad"] : STATES[state]);
</script>

<td><span class="badge {tone}">{words}</span></td>
<td class="buttons">
  <button class="quiet" aria-label="Edit {what}" disabled={isLeaving} onclick={onedit}>Edit</button>
  <button class="quiet" aria-label="Remove {what}" disabled={disabled || isLeaving} onclick={onremove}>Remove</button>
</td>
