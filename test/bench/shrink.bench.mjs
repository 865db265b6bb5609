// Shrinks the first failing seeds of each flaw: node test/bench/shrink.bench.mjs [protocol]...

import { columns } from '../../dist/history/words.js';
import { CATALOGUE } from '../../dist/protocols/catalogue.js';
import { isFlaw } from '../../dist/protocols/entry.js';
import { shrinkSchedule } from '../../dist/search/shrink/index.js';
import { failingSchedule } from '../../dist/search/shrink/save-shrunk.js';
import { FAULT_NAMES } from '../../dist/sim/cluster/faults.js';
import { createExperiment } from '../../dist/trial/experiment.js';
import { runSeed } from '../../dist/trial/seed.js';
import { replayTrial } from '../../dist/trial/trial.js';
import { median } from './support/command.mjs';

const MOST_SEEDS = 200_000;
const named = process.argv.slice(2);

function* failingSeeds(experiment, property, wanted) {
  for (let seed = 1, found = 0; found < wanted && seed <= MOST_SEEDS; seed++) {
    if (!runSeed(experiment, String(seed))[0].violations.some((violation) => violation.property === property)) continue;
    found++;
    yield String(seed);
  }
}

function shrinkOne(experiment, correct, property, seed) {
  const steps = failingSchedule(experiment, seed);
  const start = process.cpuUsage();
  const shrunk = shrinkSchedule(experiment, steps, { property });
  const { user, system } = process.cpuUsage(start);
  const ms = (user + system) / 1000;
  const trial = replayTrial(experiment, shrunk.steps);
  if (trial.skipped.length > 0 || !trial.violations.some((violation) => violation.property === property)) {
    throw new Error(`The shrunk schedule of ${experiment.protocol.name}, seed ${seed}, does not replay.`);
  }
  if (replayTrial(correct, shrunk.steps).verdict === 'invalid') {
    throw new Error(
      `The shrunk schedule of ${experiment.protocol.name}, seed ${seed}, breaks the correct protocol too.`,
    );
  }
  return { before: shrunk.originalSteps, after: trial.steps, ms };
}

const rows = [['flaw', 'seeds', 'median steps before', 'after: least', 'median', 'most', 'CPU ms: median', 'most']];
for (const flaw of CATALOGUE.filter(isFlaw).filter(({ name }) => named.length === 0 || named.includes(name))) {
  const faults = flaw.needs && { only: [...FAULT_NAMES, flaw.needs] };
  const experiment = createExperiment(flaw, { faults });
  const correct = createExperiment(
    CATALOGUE.find(({ name }) => name === flaw.flawOf),
    { options: flaw.options, faults },
  );
  const seeds = [...failingSeeds(experiment, flaw.breaks, flaw.name === 'paxos-two-field' ? 50 : 5)];
  const results = seeds.map((seed) => shrinkOne(experiment, correct, flaw.breaks, seed));
  const [before, after, ms] = ['before', 'after', 'ms'].map((field) => results.map((result) => result[field]));
  const figures = [median(before), Math.min(...after), median(after), Math.max(...after), median(ms), Math.max(...ms)];
  rows.push([flaw.name, String(seeds.length), ...(seeds.length > 0 ? figures : []).map((figure) => figure.toFixed(0))]);
}
console.log(columns(rows).join('\n'));
