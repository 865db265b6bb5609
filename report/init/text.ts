import { squallCommand } from '../../search/trial/command-line.ts';

/** What `squall init` prints. The first of `paths` is the protocol. */
export function initLines(paths: readonly string[]): string[] {
  return [
    `Wrote ${paths.join(' and ')}.`,
    'Test it: npx vitest run (after npm install --save-dev vitest@4, if you have no vitest)',
    `Soak it: ${squallCommand(['soak', paths[0]!])}`,
  ];
}
