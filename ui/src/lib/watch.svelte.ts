import { untrack } from "svelte";

/** Runs `action` at first and whenever `key` changes, whatever else it reads. */
export function watch<Key>(key: () => Key, action: (key: Key) => unknown): void {
  const value = $derived(key());
  $effect(() => {
    const current = value;
    untrack(() => action(current));
  });
}
