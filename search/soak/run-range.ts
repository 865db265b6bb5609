// Runs a range of seeds in a worker thread and counts the results. A sample of the passing seeds is run again, to check
// that the protocol is deterministic.
import type { Violation } from '../../history/verdict.ts';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { addNamedOnlyFaults, type FaultCounts } from '../../sim/cluster/fault-counts.ts';
import type { Tally } from '../../store/soak/tally.ts';
import { CELL } from '../pool/heartbeat.ts';
import type { RangeResult, RangeTask } from '../pool/tasks.ts';
import type { Experiment } from '../trial/experiment.ts';
import { repeatedTrial } from '../trial/recorded-seed.ts';
import { fingerprintOf, runTrial, type Trial } from '../trial/trial.ts';
import { emptyTally, SEEDS_LISTED, withGroup } from './tally.ts';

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

/** The hot loop of a soak. */
export function runRange(experiment: Experiment, task: RangeTask, heartbeat: Int32Array): RangeResult {
  const startMs = performance.now();
  const tally = emptyTally();
  const messageTypes = new Set<string>();
  const marks = new Map<string, number>();
  let seed = task.from;
  do {
    heartbeat[CELL.place] = seed - task.from;
    const trial = runTrial(experiment, String(seed), undefined, messageTypes);
    let { violations } = trial;
    const place = seed - task.origin;
    if (violations.length === 0 && (place < FIRST_REPEATED || place % REPEAT_EVERY === 0)) {
      tally.repeated++;
      const traced = !CATALOGUE.includes(experiment.protocol) || place < FIRST_REPEATED || place % TRACE_EVERY === 0;
      violations = violationsOnRerun(experiment, String(seed), trial, traced);
    }
    countRun(tally, seed, trial);
    if (violations.length > 0) countFailure(tally, seed, trial.steps, violations);
    if (trial.marks) for (const mark of trial.marks) marks.set(mark, (marks.get(mark) ?? 0) + 1);
  } while (++seed < task.to && !(task.failFast && tally.stopsFast) && performance.now() - startMs < LONGEST_MS);
  tally.messageTypes = [...messageTypes];
  tally.marks = Object.fromEntries(marks);
  return { to: seed, tally, busyMs: performance.now() - startMs };
}

/** Runs a passing seed again, and returns any violations that this reveals. */
function violationsOnRerun(experiment: Experiment, seed: string, first: Trial, traced: boolean): readonly Violation[] {
  const fingerprint = fingerprintOf(first);
  const isSame = (again: Trial): boolean => again.verdict === first.verdict && fingerprintOf(again) === fingerprint;
  if (!traced && isSame(runTrial(experiment, seed))) return [];
  const again = repeatedTrial(experiment, seed);
  if (again.violations.length > 0 || (traced && isSame(again))) return again.violations;
  return [{ property: 'determinism', message: `one run of seed ${seed} differed from the others` }];
}

function countRun(tally: Tally, seed: number, trial: Trial): void {
  tally.runs++;
  tally.events += trial.steps;
  if (trial.progressed) tally.progressed++;
  addFaults(tally.faults, trial.faults);
  if (trial.verdict !== 'unknown' || trial.idle) return;
  tally.limited++;
  tally.firstLimited ??= { seed, reason: trial.reason ?? 'a checker could not tell' };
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

function countFailure(tally: Tally, seed: number, steps: number, violations: readonly Violation[]): void {
  tally.failures++;
  if (tally.failingSeeds.length < SEEDS_LISTED) tally.failingSeeds.push(seed);
  for (const property of new Set(violations.map((violation) => violation.property))) {
    const message = String(violations.find((violation) => violation.property === property)!.message);
    const examples = [{ seed, steps, message: message.slice(0, LONGEST_MESSAGE) }];
    tally.groups = withGroup(tally.groups, { property, runs: 1, firstSeed: seed, examples });
    if (property !== 'voting') tally.stopsFast = true;
  }
}
