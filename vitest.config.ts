import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The examples in docs/ import the package by name, as users do.
  resolve: { alias: { 'squall-sim': fileURLToPath(new URL('./dist/index.js', import.meta.url)) } },
  test: { include: ['test/**/*.test.ts', 'docs/examples/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 },
});
