// Runs a range of seeds in a worker thread and counts the results. A sample of the passing seeds is run again, to check
// that the protocol is deterministic.
import { isProofObligation } from '../../checkers/gravity.ts';
import { addMeasurements } from '../../sim/api/measurements.ts';
import { originOf } from '../../sim/api/protocol.ts';
import { addFaults } from '../../sim/cluster/fault-counts.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { searchSeed } from '../../trial/sampling.ts';
import { repeatSeed, runSeed, type SeedRuns } from '../../trial/seed.ts';
import { fingerprintOf, type Trial } from '../../trial/trial.ts';
import { CELL } from '../pool/heartbeat.ts';
import type { RangeResult, RangeTask } from '../pool/tasks.ts';
import { countCalls } from './call-counts.ts';
import { addSecondUnknown, addUnderFaults, emptyTally, groupOf, SEEDS_LISTED, withGroup } from './tally.ts';

/** A range that takes this long is cut short, so that progress is seen and saved. */
const LONGEST_MS = 1000;
/** The first few seeds of a search are run twice, and after that one in a thousand. */
const FIRST_REPEATED = 8;
const REPEAT_EVERY = 1000;
/**
 * Comparing full traces costs as much as a hundred runs. For a built-in protocol it is done only this often, and the
 * other repeats compare fingerprints.
 */
const TRACE_EVERY = 20_000;
const LONGEST_MESSAGE = 500;
const NO_REASON = 'a checker could not tell';

type Finding = Pick<Trial, 'violations' | 'mix'>;

/** The hot loop of a soak. */
export function runRange(experiment: Experiment, task: RangeTask, heartbeat: Int32Array): RangeResult {
  const startMs = performance.now();
  const tally = emptyTally();
  const messageTypes = new Set<string>();
  const marks = new Map<string, number>();
  let seed = task.from;
  do {
    heartbeat[CELL.place] = seed - task.from;
    const place = seed - task.origin;
    const runs = searchSeed(experiment, String(seed), place, messageTypes);
    const [trial] = runs;
    let found: Finding = trial;
    if (trial.violations.length === 0 && isRepeated(experiment, place)) {
      tally.repeated++;
      found = rerun(experiment, String(seed), trial, isTraced(experiment, place));
    }
    countSeed(tally, seed, runs);
    if (found.violations.length > 0) countFailure(tally, seed, trial.steps, found);
    for (const mark of marksOf(runs)) marks.set(mark, (marks.get(mark) ?? 0) + 1);
  } while (++seed < task.to && !(task.failFast && tally.stopsFast) && performance.now() - startMs < LONGEST_MS);
  tally.messageTypes = [...messageTypes];
  tally.marks = Object.fromEntries(marks);
  return { to: seed, tally, busyMs: performance.now() - startMs };
}

/** A run of a system's own strategy is long, and a search may have time for only a few. So the first are not repeated. */
function isRepeated({ ownStrategy }: Experiment, place: number): boolean {
  if (ownStrategy) return place % REPEAT_EVERY === 2 * FIRST_REPEATED;
  return place < FIRST_REPEATED || place % REPEAT_EVERY === 0;
}

function isTraced({ ownStrategy, protocol }: Experiment, place: number): boolean {
  const isBuiltIn = originOf(protocol)?.kind === 'built-in';
  return !ownStrategy && (!isBuiltIn || place < FIRST_REPEATED || place % TRACE_EVERY === 0);
}

/** Runs a passing seed again, and returns any violations that this reveals. */
function rerun(experiment: Experiment, seed: string, first: Trial, traced: boolean): Finding {
  const fingerprint = fingerprintOf(first);
  const isSame = (again: Trial): boolean => again.verdict === first.verdict && fingerprintOf(again) === fingerprint;
  if (!traced && isSame(runSeed(experiment, seed)[0])) return first;
  const [again] = repeatSeed(experiment, seed);
  if (again.violations.length > 0 || (traced && isSame(again))) return again;
  const message = `one run of seed ${seed} differed from the others`;
  return { violations: [{ property: 'determinism', kind: 'safety', message }], mix: first.mix };
}

function marksOf(runs: SeedRuns): Iterable<string> {
  return runs.length === 1 ? (runs[0].marks ?? []) : new Set(runs.flatMap(({ marks }) => [...(marks ?? [])]));
}

function countSeed(tally: Tally, seed: number, runs: SeedRuns): void {
  const [trial, other] = runs;
  const underFaults = { runs: 1, progressed: 0, operations: 0 };
  for (const run of runs) {
    const { steps, faults, workUnderFaults } = run;
    countCalls(tally, seed, run);
    tally.events += steps;
    addFaults(tally.faults, faults);
    underFaults.operations += workUnderFaults!.operations;
    if (workUnderFaults!.progressed) underFaults.progressed = 1;
  }
  tally.runs++;
  tally.underFaults = addUnderFaults(tally.underFaults, underFaults);
  // A second run that could not be judged must not be what makes a soak valid.
  if (trial.progressed || other?.verdict === 'valid') tally.progressed++;
  if (trial.measurements) tally.measurements = addMeasurements(tally.measurements, trial.measurements);
  // Where neither run made progress, the count of progress already says so.
  if (other?.verdict === 'unknown' && other.mix!.strategy !== 'classic' && !(other.idle && trial.idle)) {
    const second = { runs: 1, seed, strategy: other.mix!.strategy, reason: other.reason ?? NO_REASON };
    tally.secondUnknown = addSecondUnknown(tally.secondUnknown, second);
  }
  if (trial.verdict !== 'unknown' || trial.idle) return;
  tally.limited++;
  tally.firstLimited ??= { seed, reason: trial.reason ?? NO_REASON };
}

function countFailure(tally: Tally, seed: number, steps: number, { violations, mix }: Finding): void {
  tally.failures++;
  if (tally.failingSeeds.length < SEEDS_LISTED) tally.failingSeeds.push(seed);
  for (const property of new Set(violations.map((violation) => violation.property))) {
    const message = String(violations.find((violation) => violation.property === property)!.message);
    const example = { seed, steps, message: message.slice(0, LONGEST_MESSAGE) };
    tally.groups = withGroup(tally.groups, groupOf(property, example, mix?.strategy));
    if (!isProofObligation(property)) tally.stopsFast = true;
  }
}
