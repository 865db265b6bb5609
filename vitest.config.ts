import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const built = (path: string) => fileURLToPath(new URL(`./dist/${path}`, import.meta.url));

export default defineConfig({
  // The examples in docs/ import the package by name, as users do.
  resolve: {
    alias: {
      'squall-sim/fast-check': built('library/fast-check.js'),
      'squall-sim/services': built('services/index.js'),
      'squall-sim': built('index.js'),
    },
  },
  test: {
    include: ['test/**/*.test.ts', 'docs/examples/**/*.test.ts'],
    // Node loads the build itself, as it does an installed package.
    server: { deps: { external: [/\/dist\//] } },
    // Many tests wait on other processes, so no core need be left spare.
    maxWorkers: '100%',
    isolate: false,
    // Node reads these at every start, and the tests start hundreds of processes that use no TLS.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
