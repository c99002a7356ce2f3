<!-- @component The option that names the server for a registry's record. -->
<script lang="ts">
  import Field from "../parts/Field.svelte";

  let { value = $bindable() }: { value: string } = $props();
</script>

<Field label="RDAP server" hint="For the registry's record. Else the one that IANA's tables give." bind:value />
