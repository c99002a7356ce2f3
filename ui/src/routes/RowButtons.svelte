<!-- @component The last cell of a route's row. -->
<script lang="ts">
  interface Props {
    what: string;
    disabled: boolean;
    onedit: () => unknown;
    onremove: () => unknown;
  }
  const { what, disabled, onedit, onremove }: Props = $props();
</script>

<td class="buttons">
  <button class="quiet" aria-label="Edit {what}" {disabled} onclick={onedit}>Edit</button>
  <button class="quiet" aria-label="Remove {what}" {disabled} onclick={onremove}>Remove</button>
</td>

<style>
  button {
    padding-inline: 6px;
  }
</style>
