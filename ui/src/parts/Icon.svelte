<script lang="ts">
  import { ICONS, type IconName } from "../lib/look";

  const { name, size = 18 }: { name: IconName; size?: number } = $props();
  const Shape = $derived(ICONS[name]);
</script>

<Shape {size} strokeWidth={size > 24 ? 1.6 : 2} aria-hidden="true" />
