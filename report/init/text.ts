import { quoted, squallCommand } from '../../trial/command-line.ts';

/** What `squall init` prints. The first of `paths` is the protocol. */
export function initLines(paths: readonly string[], testCommand: readonly string[]): string[] {
  return [
    `Wrote ${paths.join(' and ')}.`,
    `Test it: ${testCommand.map(quoted).join(' ')}`,
    `Soak it: ${squallCommand(['soak', paths[0]!])}`,
  ];
}
