// Runs a range of seeds in a worker thread and counts the results. A sample of the passing seeds is run again, to check
// that the protocol is deterministic.
import { isProofObligation } from '../../checkers/gravity.ts';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { addMeasurements } from '../../sim/api/measurements.ts';
import { addNamedOnlyFaults, type FaultCounts } from '../../sim/cluster/fault-counts.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { repeatedTrial } from '../../trial/recorded-seed.ts';
import { searchTrial } from '../../trial/sampling.ts';
import { fingerprintOf, runTrial, type Trial } from '../../trial/trial.ts';
import { CELL } from '../pool/heartbeat.ts';
import type { RangeResult, RangeTask } from '../pool/tasks.ts';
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
    const trial = searchTrial(experiment, String(seed), place, messageTypes);
    let found: Finding = trial;
    if (trial.violations.length === 0 && isRepeated(experiment, place)) {
      tally.repeated++;
      const isTraced = !CATALOGUE.includes(experiment.protocol) || place < FIRST_REPEATED || place % TRACE_EVERY === 0;
      const traced = isTraced && !experiment.conditions;
      found = rerun(experiment, String(seed), trial, traced);
    }
    countRun(tally, seed, trial);
    if (found.violations.length > 0) countFailure(tally, seed, trial.steps, found);
    for (const mark of marksOf(trial)) marks.set(mark, (marks.get(mark) ?? 0) + 1);
  } while (++seed < task.to && !(task.failFast && tally.stopsFast) && performance.now() - startMs < LONGEST_MS);
  tally.messageTypes = [...messageTypes];
  tally.marks = Object.fromEntries(marks);
  return { to: seed, tally, busyMs: performance.now() - startMs };
}

/** A run under stated conditions is long, and a search may have time for only a few. So the first are not repeated. */
function isRepeated({ conditions }: Experiment, place: number): boolean {
  if (conditions) return place % REPEAT_EVERY === 2 * FIRST_REPEATED;
  return place < FIRST_REPEATED || place % REPEAT_EVERY === 0;
}

/** Runs a passing seed again, and returns any violations that this reveals. */
function rerun(experiment: Experiment, seed: string, first: Trial, traced: boolean): Finding {
  const fingerprint = fingerprintOf(first);
  const isSame = (again: Trial): boolean => again.verdict === first.verdict && fingerprintOf(again) === fingerprint;
  if (!traced && isSame(runTrial(experiment, seed))) return first;
  const again = repeatedTrial(experiment, seed);
  if (again.violations.length > 0 || (traced && isSame(again))) return again;
  const message = `one run of seed ${seed} differed from the others`;
  return { violations: [{ property: 'determinism', kind: 'safety', message }], mix: first.mix };
}

function marksOf({ marks, also }: Trial): Iterable<string> {
  return marks && also?.marks ? new Set([...marks, ...also.marks]) : (marks ?? also?.marks ?? []);
}

function countRun(tally: Tally, seed: number, trial: Trial): void {
  const { also } = trial;
  tally.runs++;
  tally.events += trial.steps + (also?.steps ?? 0);
  // A second run that could not be judged must not be what makes a soak valid.
  if (trial.progressed || also?.verdict === 'valid') tally.progressed++;
  addFaults(tally.faults, trial.faults);
  if (trial.measurements) tally.measurements = addMeasurements(tally.measurements, trial.measurements);
  if (also) addFaults(tally.faults, also.faults);
  const [work, otherWork] = [trial.workUnderFaults!, also?.workUnderFaults];
  tally.underFaults = addUnderFaults(tally.underFaults, {
    runs: 1,
    progressed: work.progressed || otherWork?.progressed ? 1 : 0,
    operations: work.operations + (otherWork?.operations ?? 0),
  });
  // Where neither run made progress, the count of progress already says so.
  if (also?.verdict === 'unknown' && also.mix!.strategy !== 'classic' && !(also.idle && trial.idle)) {
    const second = { runs: 1, seed, strategy: also.mix!.strategy, reason: also.reason ?? NO_REASON };
    tally.secondUnknown = addSecondUnknown(tally.secondUnknown, second);
  }
  if (trial.verdict !== 'unknown' || trial.idle) return;
  tally.limited++;
  tally.firstLimited ??= { seed, reason: trial.reason ?? NO_REASON };
}

/** Spelled out because a loop over the names costs a short trial a few percent. */
function addFaults(total: FaultCounts, added: FaultCounts): void {
  total.delay += added.delay;
  total.drop += added.drop;
  total.duplicate += added.duplicate;
  total.crash += added.crash;
  total.pause += added.pause;
  total.clock += added.clock;
  total.clog += added.clog;
  total.partition += added.partition;
  addNamedOnlyFaults(total, added);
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
