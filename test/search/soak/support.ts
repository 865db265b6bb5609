import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { MAIN, parseLines, scratch } from '../../support/cli.ts';

export const TROUBLE = fileURLToPath(new URL('./fixtures/trouble.mjs', import.meta.url));
export const PATIENCE_MS = 180_000;

/** Starts the command, and does not wait for it. It is killed by `atEnd`, which a concurrent test must give. */
function start(args: string[], cwd: string, { env = {}, atEnd = onTestFinished } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (chunk) => {
      output[stream] += chunk;
    });
  }
  atEnd(() => void child.kill('SIGKILL'));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output, json: () => parseLines(output.stdout) }));
  return { child, output, ended };
}

/** An empty folder for a concurrent test, and two ways to run the command there without blocking the other tests. */
export function workspace({ onTestFinished: atEnd }) {
  const cwd = scratch(atEnd);
  const begin = (args: string[], env = {}) => start(args, cwd, { env, atEnd });
  return { cwd, start: begin, squall: (args: string[], env = {}) => begin(args, env).ended };
}

export function until(condition: () => unknown) {
  return vi.waitUntil(condition, { timeout: PATIENCE_MS, interval: 20 });
}

export function summaryIn(dir: string) {
  const file = join(dir, 'summary.json');
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

/** All of a soak's results but those that depend on the clock or on where its files are. */
export function resultsIn(dir: string) {
  return summaryIn(dir).protocols.map(({ seconds: _, ...rest }) => rest);
}
