import { join } from 'node:path';
import { counted, grouped } from '../../history/words.ts';
import { shrinkSchedule } from '../../search/shrink/index.ts';
import { obstacleTo } from '../../search/shrink/target.ts';
import type { Protocol } from '../../sim/api/protocol.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import { quoted, runCommand } from '../../trial/command-line.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { searchSeed } from '../../trial/sampling.ts';
import { repeatSeed } from '../../trial/seed.ts';
import { checkWhole, type Settings } from '../../trial/settings.ts';
import type { Trial } from '../../trial/trial.ts';
import { checkOptions, experimentOf, SETTINGS } from '../arguments.ts';
import { Recording, record } from '../recording.ts';
import { planRun } from '../run.ts';
import { planShrunk } from '../shrink.ts';
import type { Run } from '../types.ts';
import { failureOf, verdictText } from './failure.ts';
import { currentTestCommand } from './runner.ts';

const DEFAULT_SEEDS = 300;
/** To catch nondeterminism, the first 3 seeds are run twice, and then every 100th. */
const FIRST_REPEATED = 3;
const REPEAT_EVERY = 100;
/** A few seconds of shrinking. The limit counts work, not time, so that every machine gets the same result. */
const SHRINK_WORK = 500_000;
/** Only programs that are slow to start meet this limit first. */
const SHRINK_MS = 30_000;

export interface TestOptions extends Settings {
  /** How many seeds to run. Default: 300. */
  readonly seeds?: number;
  /** Default: 1. */
  readonly fromSeed?: number;
  /** A folder in which to save the shrunk failure, with its report. Default: nothing is written. */
  readonly out?: string;
}

/** What a passing test covered. A seed counts as one run, even if it made two. Steps and marks are those of both. */
export interface Coverage {
  readonly runs: number;
  /** The runs in which something was decided or completed. Never 0. */
  readonly progressed: number;
  readonly steps: number;
  /** The protocol's `sometimes` marks that no run reached. */
  readonly unreached: readonly string[];
}

/**
 * For any test runner. Runs seeds in turn, and at the first that fails throws its shrunk story and how to replay it.
 * It also throws if a run hits a limit, or if none makes progress. If `SQUALL_SEED` is set, only that seed is run.
 */
export function testProtocol(protocol: Protocol | string, options: TestOptions = {}): Coverage {
  checkOptions('testProtocol', options, ['seeds', 'fromSeed', ...SETTINGS, 'out']);
  const experiment = experimentOf(protocol, options);
  const unreached = new Set(experiment.layout.system.sometimes);
  const coverage = { runs: 0, progressed: 0, steps: 0 };
  for (const seed of seedsOf(options)) {
    const isRepeated = coverage.runs < FIRST_REPEATED || coverage.runs % REPEAT_EVERY === 0;
    const runs = isRepeated ? repeatSeed(experiment, seed) : searchSeed(experiment, seed, coverage.runs);
    const [trial] = runs;
    if (trial.verdict !== 'valid' && !trial.idle) throw failure(experiment, seed, trial, options.out);
    coverage.runs++;
    if (!trial.idle) coverage.progressed++;
    for (const { steps, marks } of runs) {
      coverage.steps += steps;
      for (const mark of marks ?? []) unreached.delete(mark);
    }
  }
  if (coverage.progressed > 0) return { ...coverage, unreached: [...unreached] };
  throw new Error(
    `${experiment.protocol.name} made no progress in ${counted(coverage.runs, 'run')}, so nothing was tested. Check that it has a workload, and that its nodes answer requests or record decisions.`,
  );
}

function* seedsOf({ seeds = DEFAULT_SEEDS, fromSeed = 1 }: TestOptions): Generator<string> {
  checkWhole('The number of seeds', seeds, 1);
  checkWhole('The first seed', fromSeed, 0, Number.MAX_SAFE_INTEGER - seeds);
  if (process.env.SQUALL_SEED) yield process.env.SQUALL_SEED;
  else for (let seed = fromSeed; seed < fromSeed + seeds; seed++) yield String(seed);
}

function failure(experiment: Experiment, seed: string, found: Trial, out: string | undefined): Error {
  const recording = new Recording();
  const [again] = repeatSeed(experiment, seed, recording.sinks());
  const whole = recording.runOf(experiment, again, seed);
  const { name } = experiment.protocol;
  if (again.verdict === 'valid' || again.idle) {
    const said = found.violations[0]?.message ?? found.reason;
    return new Error(
      `${name} breaks determinism: seed ${seed} failed once, and passed when run again. It said: ${said}`,
    );
  }
  const isShrinkable = whole.verdict === 'invalid' && !obstacleTo(whole.violations);
  const run = isShrinkable ? shrunk(experiment, whole, out) : saved(experiment, whole, out);
  const size = run.steps < whole.steps ? `, shrunk from ${grouped(whole.steps)} to ${counted(run.steps, 'step')}` : '';
  return failureOf(`${name} ${verdictText(run)} (seed ${seed}${size})`, run, advice(experiment, seed, out));
}

function shrunk(experiment: Experiment, { schedule, seed }: Run, out: string | undefined): Run {
  const { steps } = shrinkSchedule(experiment, schedule, { maxWork: SHRINK_WORK, timeoutMs: SHRINK_MS });
  return record(planShrunk({ experiment, steps, seed }), out);
}

function saved(experiment: Experiment, run: Run, out: string | undefined): Run {
  return out === undefined ? run : record(planRun(experiment, run.seed!), out);
}

function advice({ spec, protocol }: Experiment, seed: string, out: string | undefined): string[] {
  const variable = `SQUALL_SEED=${quoted(seed)}`;
  const command = currentTestCommand();
  return [
    `Replay it: ${command ? `${variable} ${command.map(quoted).join(' ')}` : `run this test with ${variable}`}`,
    ...(spec.protocol ? [`Or: ${runCommand(spec, protocol.options, seed)}`] : []),
    out === undefined
      ? "To save its schedule and a picture of it, give testProtocol a folder: { out: 'runs/failure' }"
      : `Saved: ${join(out, RUN_FILES.report)} draws it, and testSchedule follows ${join(out, RUN_FILES.schedule)}`,
  ];
}
