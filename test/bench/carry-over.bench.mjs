// Whether the nemesis carries over: the time to find each flaw of a replicated log that was written without sight of it.
//   node test/bench/carry-over.bench.mjs [part of a name]
import { fileURLToPath } from 'node:url';
import { columns, grouped } from '../../dist/history/words.js';
import { loadExperiment } from '../../dist/trial/experiment.js';
import { runSeed } from '../../dist/trial/seed.js';
import { median } from './support/command.mjs';
import { FLAWS } from './support/replicated-log/protocol.mjs';

const MODULE = fileURLToPath(new URL('./support/replicated-log/protocol.mjs', import.meta.url));
const RANGE_STARTS = [1, 1e7, 2e7, 3e7, 4e7];
const GIVE_UP_SECONDS = 30;

/** Processor time, so that other work on the machine counts for less. */
function hunt(experiment, from) {
  const start = process.cpuUsage();
  const seconds = () => process.cpuUsage(start).user / 1e6;
  for (let seeds = 1; seconds() < GIVE_UP_SECONDS; seeds++) {
    if (runSeed(experiment, String(from + seeds - 1))[0].verdict === 'invalid') return { seeds, seconds: seconds() };
  }
  return { seeds: Infinity, seconds: Infinity };
}

const rows = [['one core, median of 5 ranges', 'seeds to the first', 'seconds']];
for (const flaw of FLAWS.filter((name) => name.includes(process.argv[2] ?? ''))) {
  const experiment = await loadExperiment({ protocol: MODULE, options: { flaw } });
  const ranges = [];
  // Three misses settle the median.
  for (const from of RANGE_STARTS) {
    const isSettled = ranges.filter(({ seeds }) => seeds === Infinity).length >= 3;
    ranges.push(isSettled ? { seeds: Infinity, seconds: Infinity } : hunt(experiment, from));
  }
  const [seeds, seconds] = ['seeds', 'seconds'].map((field) => median(ranges.map((range) => range[field])));
  rows.push([flaw, ...(seeds === Infinity ? ['not found', ''] : [grouped(seeds), seconds.toFixed(1)])]);
}
console.log(columns(rows).join('\n'));
