import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Runs Node in an empty folder, and times the whole process. */
export function timedNode(args) {
  const cwd = mkdtempSync(join(tmpdir(), 'squall-bench-'));
  try {
    const startMs = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    const seconds = (performance.now() - startMs) / 1000;
    if (status !== 0 && status !== 1) throw new Error(`${args.join(' ')} ended with ${status}: ${stderr}`);
    return { status, seconds, stdout, stderr };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** What a command says with --json, and how long its whole process took. */
export function squallJson(...args) {
  const { seconds, stdout } = timedNode([MAIN, ...args, '--json']);
  return { ...JSON.parse(stdout), processSeconds: seconds };
}
