// How well the nemesis hunts: for each flaw, the share of seeds that break its property, and the time to the first.
//   node test/bench/hunting.bench.mjs [part of a name]

import { columns, grouped } from '../../dist/history/words.js';
import { CATALOGUE } from '../../dist/protocols/catalogue.js';
import { isFlaw } from '../../dist/protocols/entry.js';
import { FAULT_NAMES } from '../../dist/sim/cluster/faults.js';
import { createExperiment } from '../../dist/trial/experiment.js';
import { runSeed } from '../../dist/trial/seed.js';
import { median } from './support/command.mjs';
import { CONTROLS, FRESH_FLAWS } from './support/fresh-flaws.mjs';
import { leasedCounter } from './support/lease/protocol.mjs';

const RANGE_STARTS = [1, 1e7, 2e7, 3e7, 4e7];
const SEEDS_A_RANGE = 4000;
const SEEDS_A_RANGE_OF_PROGRAMS = 100;
const GIVE_UP_MS = 30_000;
/** This flaw is there for the strategy `midway`. */
const FLAWED_PROGRAMS = { ...(await leasedCounter()), breaks: 'counter-bounds' };

/** Runs a range's seeds, and goes on past them if none has failed yet. */
function hunt(experiment, property, from, seeds) {
  const startMs = performance.now();
  const result = { hits: 0, runs: 0, firstMs: Infinity };
  const isLooking = () => property && result.hits === 0 && performance.now() - startMs < GIVE_UP_MS;
  for (; result.runs < seeds || isLooking(); result.runs++) {
    const { violations } = runSeed(experiment, String(from + result.runs))[0];
    if (!violations.some((violation) => violation.property === (property ?? violation.property))) continue;
    if (result.hits++ === 0) result.firstMs = performance.now() - startMs;
  }
  return result;
}

const seconds = (ms) => (ms === Infinity ? 'not found' : (ms / 1000).toFixed(3));
const rows = [['one core', 'breaks', 'seeds', 'of', 'share', 'seconds to the first: median', 'slowest of 5 ranges']];
for (const protocol of [...CATALOGUE.filter(isFlaw), ...FRESH_FLAWS, FLAWED_PROGRAMS, ...CONTROLS]) {
  if (!protocol.name.includes(process.argv[2] ?? '')) continue;
  const experiment = createExperiment(
    protocol,
    protocol.needs && { faults: { only: [...FAULT_NAMES, protocol.needs] } },
  );
  // Protocols from outside the catalogue run under the guards, and so more slowly.
  const seedsOfActors = isFlaw(protocol) ? SEEDS_A_RANGE : SEEDS_A_RANGE / 4;
  const seeds = protocol === FLAWED_PROGRAMS ? SEEDS_A_RANGE_OF_PROGRAMS : seedsOfActors;
  const breaks = CONTROLS.includes(protocol) ? undefined : protocol.breaks;
  const ranges = RANGE_STARTS.map((from) => hunt(experiment, breaks, from, seeds));
  const [hits, runs] = ['hits', 'runs'].map((field) => ranges.reduce((sum, range) => sum + range[field], 0));
  const firsts = ranges.map((range) => range.firstMs);
  const times = breaks ? [seconds(median(firsts)), seconds(Math.max(...firsts))] : [];
  const share = `${((100 * hits) / runs).toPrecision(2)}%`;
  rows.push([protocol.name, breaks ?? '(correct)', grouped(hits), grouped(runs), share, ...times]);
}
console.log(columns(rows).join('\n'));
