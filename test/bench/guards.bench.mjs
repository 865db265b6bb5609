// What the guards cost: built-in protocols as they are, and as a user's own would run.
import { Experiment } from '../../dist/search/trial/experiment.js';
import { builtInProtocol, listProtocols } from '../../dist/search/trial/load/load-protocol.js';
import { runTrial } from '../../dist/search/trial/trial.js';

const STEPS = 1_000_000;
const WARM_UP_SEEDS = 1500;

function stepsPerSecond(protocol) {
  const experiment = new Experiment(protocol);
  for (let seed = 0; seed < WARM_UP_SEEDS; seed++) runTrial(experiment, String(seed));
  const before = process.cpuUsage();
  let steps = 0;
  for (let seed = 0; steps < STEPS; seed++) steps += runTrial(experiment, String(seed)).steps;
  const { user, system } = process.cpuUsage(before);
  return Math.round((1e6 * steps) / (user + system));
}

for (const { name } of listProtocols().filter(({ flawOf }) => !flawOf)) {
  const plain = stepsPerSecond(builtInProtocol(name));
  // A copy is not in the catalogue, so it is guarded.
  const guarded = stepsPerSecond({ ...builtInProtocol(name) });
  console.log(
    `${name}: ${plain} steps a CPU second, and ${guarded} with guards (${(plain / guarded).toFixed(1)} times slower)`,
  );
}
