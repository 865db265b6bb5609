// The example store in Squall, with faults and without, beside the same programs on real Node over loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadExperiment } from '../../dist/trial/experiment.js';
import { runSeed } from '../../dist/trial/seed.js';
import { reportRatio } from './support/target.mjs';

const SEEDS = Number(process.env.SEEDS ?? 200);
const REAL_MS = 25 * SEEDS;
const CLIENTS = 4;
const fileOf = (name) => new URL(`../../docs/examples/store/${name}`, import.meta.url);

async function simulated(title, faults) {
  const experiment = await loadExperiment({ protocol: fileURLToPath(fileOf('protocol.js')), faults });
  let [virtualMs, steps, requests] = [0, 0, 0];
  const startCpu = process.cpuUsage();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const runs = runSeed(experiment, String(seed));
    const [trial] = runs;
    if (trial.verdict === 'invalid') process.exitCode = 1;
    for (const run of runs) {
      virtualMs += run.history.at(-1).time;
      steps += run.steps;
      requests += run.history.filter(({ type }) => type === 'ok').length;
    }
  }
  const { user, system } = process.cpuUsage(startCpu);
  // All threads count, so that this is the speed of one core.
  const cpuMs = (user + system) / 1000;
  const rate = (count) => Math.round((1000 * count) / cpuMs);
  const measured = `${rate(steps)} steps and ${rate(requests)} requests in a second of processor time`;
  reportRatio(`${title}, ${SEEDS} seeds, against real time`, measured, virtualMs / cpuMs, { least: 100 });
}

async function freeAddresses(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const addresses = servers.map((server) => `127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return addresses;
}

async function real() {
  const cwd = mkdtempSync(join(tmpdir(), 'squall-store-'));
  const addresses = await freeAddresses(3);
  process.env.PEERS = addresses.join();
  const servers = addresses.map((SELF) =>
    spawn(process.execPath, [fileURLToPath(fileOf('server.js'))], { cwd, env: { ...process.env, SELF } }),
  );
  try {
    await Promise.all(servers.map(({ stdout }) => once(stdout, 'data', { signal: AbortSignal.timeout(30_000) })));
    const { request } = await import(fileOf('client.js'));
    let [serial, requests] = [0, 0];
    const startMs = performance.now();
    async function client() {
      while (performance.now() - startMs < REAL_MS) {
        const f = ['get', 'append', 'get', 'append', 'put'][++serial % 5];
        const { type } = await request({ f, key: 'xy'[serial % 2], value: f === 'get' ? undefined : `${serial};` });
        if (type === 'ok') requests++;
      }
    }
    await Promise.all(Array.from({ length: CLIENTS }, client));
    const rate = Math.round((1000 * requests) / (performance.now() - startMs));
    console.log(`real Node over loopback, ${CLIENTS} clients: ${rate} requests/s`);
  } finally {
    await Promise.all(servers.map((server) => server.kill() && once(server, 'exit')));
    rmSync(cwd, { recursive: true, force: true });
  }
}

await simulated('with faults', {});
await simulated('without faults', { only: [] });
await real();
