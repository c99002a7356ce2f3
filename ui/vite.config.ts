/// <reference types="vitest/config" />
import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [svelte({ configFile: false, compilerOptions: { runes: true } })],
  // The content security policy allows no inline script and no data: address.
  build: { assetsInlineLimit: 0, modulePreload: false, reportCompressedSize: false },
  test: { setupFiles: ["tests/shell.ts"] },
});
