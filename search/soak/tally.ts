// Adds up the counts of runs. The sum is the same in any order and grouping, so results do not depend on workers,
// shards or restarts.

import { gravityRank } from '../../checkers/gravity.ts';
import { addMeasurements } from '../../sim/api/measurements.ts';
import { addFaults, noFaults } from '../../sim/cluster/fault-counts.ts';
import { addCoverage } from '../../store/soak/coverage.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import type { Example, Group, SecondUnknown, Tally, UnderFaults } from '../../store/soak/tally.ts';
import { lostRunText } from '../pool/lost-run.ts';
import { addCallCounts } from './call-counts.ts';

export const SEEDS_LISTED = 20;
const EXAMPLES_KEPT = 3;
/** The most marks and message types to keep, since a protocol can invent new ones as it runs. */
const MOST_NAMES = 500;

export function emptyTally(): Tally {
  const counts = { runs: 0, failures: 0, events: 0, progressed: 0, repeated: 0, lost: 0, limited: 0 };
  return { ...counts, stopsFast: false, failingSeeds: [], groups: [], faults: noFaults(), messageTypes: [], marks: {} };
}

export function addTallies(a: Tally, b: Tally): Tally {
  const faults = noFaults();
  for (const added of [a, b]) addFaults(faults, added.faults);
  const [firstLimited] = [a.firstLimited, b.firstLimited].filter((first) => !!first).sort((x, y) => x.seed - y.seed);
  return {
    runs: a.runs + b.runs,
    failures: a.failures + b.failures,
    events: a.events + b.events,
    progressed: a.progressed + b.progressed,
    underFaults: addUnderFaults(a.underFaults, b.underFaults),
    secondUnknown: addSecondUnknown(a.secondUnknown, b.secondUnknown),
    ...addCallCounts(a, b),
    coverage: addCoverage(a.coverage, b.coverage),
    measurements: addMeasurements(a.measurements, b.measurements),
    repeated: a.repeated + b.repeated,
    lost: a.lost + b.lost,
    limited: a.limited + b.limited,
    firstLimited,
    stopsFast: a.stopsFast || b.stopsFast,
    failingSeeds: [...a.failingSeeds, ...b.failingSeeds].sort((x, y) => x - y).slice(0, SEEDS_LISTED),
    groups: b.groups.reduce(withGroup, a.groups),
    faults,
    messageTypes: firstNames([...a.messageTypes, ...b.messageTypes]),
    marks: addCounts(a.marks, b.marks),
  };
}

export function addUnderFaults(a: UnderFaults | undefined, b: UnderFaults | undefined): UnderFaults | undefined {
  if (!a || !b) return a ?? b;
  return { runs: a.runs + b.runs, progressed: a.progressed + b.progressed, operations: a.operations + b.operations };
}

export function addSecondUnknown(
  a: SecondUnknown | undefined,
  b: SecondUnknown | undefined,
): SecondUnknown | undefined {
  if (!a || !b) return a ?? b;
  return { ...(a.seed < b.seed ? a : b), runs: a.runs + b.runs };
}

/** The group of one run that broke `property`. */
export function groupOf(property: string, example: Example, strategy: string | undefined): Group {
  const strategies = strategy === undefined ? undefined : { [strategy]: 1 };
  return { property, runs: 1, firstSeed: example.seed, strategies, examples: [example] };
}

/** Merges `added` into `groups`, and sorts them with the most serious property first. */
export function withGroup(groups: readonly Group[], added: Group): Group[] {
  const known = groups.find(({ property }) => property === added.property);
  const joined = known && {
    property: added.property,
    runs: known.runs + added.runs,
    firstSeed: Math.min(known.firstSeed, added.firstSeed),
    strategies: (known.strategies ?? added.strategies) && addCounts(known.strategies, added.strategies),
    examples: [...known.examples, ...added.examples]
      .sort((x, y) => x.steps - y.steps || x.seed - y.seed)
      .slice(0, EXAMPLES_KEPT),
  };
  return [...groups.filter((group) => group !== known), joined ?? added].sort(
    (x, y) => gravityRank(x) - gravityRank(y) || (x.property < y.property ? -1 : 1),
  );
}

/** Adds one lost run to `before`. */
export function lostRunTally(seed: number, lostRun: LostRun, before = emptyTally()): Tally {
  const example = { seed, steps: Math.ceil(lostRun.edges / 2), message: lostRunText(lostRun), mishap: lostRun };
  const groups = [groupOf(lostRun.property, example, lostRun.strategy)];
  const counts = { runs: 1, failures: 1, lost: 1 };
  return addTallies(before, { ...emptyTally(), ...counts, stopsFast: true, failingSeeds: [seed], groups });
}

function addCounts(a: Record<string, number> = {}, b: Record<string, number> = {}): Record<string, number> {
  const sums = new Map(Object.entries(a));
  for (const [name, count] of Object.entries(b)) sums.set(name, count + (sums.get(name) ?? 0));
  return Object.fromEntries(firstNames(sums.keys()).map((name) => [name, sums.get(name)!]));
}

function firstNames(names: Iterable<string>): string[] {
  return [...new Set(names)].sort().slice(0, MOST_NAMES);
}
