// Virtual time over real time for a hosted Maelstrom node, and memory as the seeds go by. One thread, never yielding.
import { fileURLToPath } from 'node:url';
import { maelstromProtocol } from '../../../dist/maelstrom/load.js';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { runSeed } from '../../../dist/trial/seed.js';

const SEEDS = 2000;
const SAMPLES = 4;

const path = fileURLToPath(new URL('../../../docs/examples/maelstrom/caspaxos.js', import.meta.url));
const experiment = createExperiment(await maelstromProtocol(path, { workload: 'lin-kv' }));
const verdicts = { valid: 0, invalid: 0, unknown: 0 };
const megabytes = [];
let virtualMs = 0;
let steps = 0;
const startMs = performance.now();
const startCpu = process.cpuUsage();
for (let seed = 1; seed <= SEEDS; seed++) {
  const runs = runSeed(experiment, String(seed));
  const [trial] = runs;
  verdicts[trial.verdict]++;
  for (const run of runs) {
    virtualMs += run.history.at(-1).time;
    steps += run.steps;
  }
  if (seed % (SEEDS / SAMPLES) === 0) megabytes.push(Math.round(process.memoryUsage.rss() / 2 ** 20));
}
const realMs = performance.now() - startMs;
const { user, system } = process.cpuUsage(startCpu);

console.log(`caspaxos.js, 3 nodes, ${SEEDS} seeds: ${JSON.stringify(verdicts)}, ${steps} steps`);
console.log(`${(virtualMs / 1000).toFixed(0)} s of virtual time in ${(realMs / 1000).toFixed(1)} s`);
console.log(`virtual over real time: ${(virtualMs / realMs).toFixed(0)}`);
console.log(`virtual over CPU time: ${((1000 * virtualMs) / (user + system)).toFixed(0)}`);
console.log(`resident MB after each ${SEEDS / SAMPLES} seeds: ${megabytes.join(', ')}`);
if (verdicts.invalid > 0) process.exitCode = 1;
