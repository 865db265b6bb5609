// Real Postgres and Redis: seeds a second on one core, memory over MINUTES, and whether SEEDS seeds repeat in another process.
import { execFile, spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { loadExperiment } from '../../dist/trial/experiment.js';
import { runSeed } from '../../dist/trial/seed.js';
import { fingerprintOf } from '../../dist/trial/trial.js';

const MINUTES = Number(process.env.MINUTES ?? 0.5);
const SEEDS = Number(process.env.SEEDS ?? 100);
const MS_A_JIFFY = 10;
const PROTOCOL = fileURLToPath(new URL('./support/services/protocol.mjs', import.meta.url));
const load = (system) => loadExperiment({ protocol: PROTOCOL, options: { system } });

/** The processor time of all threads, and of the servers that have ended. */
function usedMs() {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ');
  return fields.slice(11, 15).reduce((sum, jiffies) => sum + Number(jiffies) * MS_A_JIFFY, 0);
}

async function speed(system) {
  const experiment = await load(system);
  runSeed(experiment, '0');
  const [startMs, startUsedMs] = [performance.now(), usedMs()];
  const samples = [];
  let [seeds, steps] = [0, 0];
  for (let fifth = 1; fifth <= 5; fifth++) {
    while (performance.now() - startMs < (fifth / 5) * MINUTES * 60_000) {
      const runs = runSeed(experiment, String(++seeds));
      if (runs[0].verdict === 'invalid') process.exitCode = 1;
      for (const run of runs) steps += run.steps;
    }
    samples.push(`${Math.round(process.memoryUsage.rss() / 2 ** 20)} MB/${readdirSync('/proc/self/fd').length}`);
  }
  const rate = (ms) => ((1000 * seeds) / ms).toFixed(1);
  console.log(
    `${system}: ${rate(usedMs() - startUsedMs)} seeds a second of processor time, the server's included ` +
      `(${rate(performance.now() - startMs)} by the wall clock); ${seeds} seeds of ${Math.round(steps / seeds)} steps`,
  );
  console.log(`  memory/open files after each fifth of ${MINUTES} minutes: ${samples.join(', ')}`);
}

/** A process that takes the seeds backwards also shows that nothing passes from one run to the next. */
async function printFingerprints(system, order) {
  const experiment = await load(system);
  const seeds = Array.from({ length: SEEDS }, (_, at) => String(at + 1));
  const lines = (order === 'backwards' ? seeds.reverse() : seeds).map((seed) => {
    const runs = runSeed(experiment, seed);
    const succeeded = runs[0].history.filter(({ type }) => type === 'ok').length;
    return `${seed} ${succeeded} ${runs.map(fingerprintOf).join()}`;
  });
  console.log(lines.sort().join('\n'));
}

const inChild = async (...args) =>
  (await promisify(execFile)(process.execPath, [fileURLToPath(import.meta.url), ...args])).stdout.trimEnd();

async function repeats(system) {
  const spinner = spawn(process.execPath, ['-e', 'for (;;);']);
  const both = Promise.all(['forwards', 'backwards'].map((order) => inChild('fingerprints', system, order)));
  const [first, second] = (await both.finally(() => spinner.kill())).map((text) => text.split('\n'));
  const differing = first.filter((line, at) => line !== second[at]).map((line) => line.split(' ')[0]);
  const operations = first.reduce((sum, line) => sum + Number(line.split(' ')[1]), 0);
  console.log(
    `${system}: ${SEEDS - differing.length} of ${SEEDS} seeds (${operations} operations) repeat in another process, beside a busy loop`,
  );
  if (differing.length > 0) console.log(`  these differ: ${differing.join(', ')}`);
  if (differing.length > 0) process.exitCode = 1;
}

const [job, ...args] = process.argv.slice(2);
if (job) await { speed, repeats, fingerprints: printFingerprints }[job](...args);
else {
  for (const system of ['outbox', 'lock']) console.log(await inChild('speed', system));
  for (const system of ['contended-postgres', 'contended-redis']) await repeats(system);
}
