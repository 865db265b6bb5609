/** Runs a small program on real Node and in Squall without faults. Both must print the same. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { defineProtocol, defineWorkload, run } from 'squall-sim';
import { expect } from 'vitest';
import { programActor } from '../../../dist/programs/program/actor.js';

const pathOf = (file) => (file instanceof URL ? fileURLToPath(file) : file);
const linesOf = (text) => text.split('\n').filter((line) => line.trim() !== '');

/** The lines of standard output. The working directory is an empty temporary folder. */
async function onNode(file, { args = [], env = {} } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'squall-conformance-'));
  try {
    const options = { cwd, env, timeout: 30_000 };
    return linesOf((await promisify(execFile)(process.execPath, [pathOf(file), ...args], options)).stdout);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** The lines that the only node of a cluster prints in `durationMs`, followed by the violation if there is one. */
export async function inSquall(file, { args = [], env = {}, seed = 1, durationMs = 20_000 } = {}) {
  let lines = [];
  const hosted = await programActor(file, { args, env }, (line) => lines.push(line));
  const start = (context) => {
    // A seed is run more than once.
    lines = [];
    return hosted.start(context);
  };
  const workload = defineWorkload({ drive: (clients) => clients.after(durationMs, () => {}), progressed: () => true });
  const protocol = defineProtocol({
    name: 'conformance',
    roles: { nodes: { count: 1, actor: { ...hosted, start } } },
    workload,
  });
  const { violations } = run(protocol, { seed, faults: { only: [] } });
  return [...lines, ...violations.map(({ property, message }) => `${property}: ${message}`)];
}

async function bothOutputs(file, options) {
  const [real, simulated] = await Promise.all([onNode(file, options), inSquall(file, options)]);
  return { real, simulated };
}

/** `await expectSameOutput(new URL('./fixtures/timers.cjs', import.meta.url))` */
export async function expectSameOutput(file, options) {
  const { real, simulated } = await bothOutputs(file, options);
  expect(real).not.toEqual([]);
  expect(simulated).toEqual(real);
}
