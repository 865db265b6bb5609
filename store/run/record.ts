// run.json: what a saved run tested, where it came from, and its verdict. To add a field, declare it in `RunRecord`
// and fill it in `runRecordOf`. Make it optional, because runs that were saved earlier do not have it, and
// describe it in docs/formats.md. Raise `RUN_VERSION` only if an older reader would misread the run without it.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { isRecord } from '../../history/plain-data.ts';
import type { Judgement } from '../../history/verdict.ts';
import type { FaultMix } from '../../nemesis/mix.ts';
import type { FaultCounts } from '../../sim/cluster/fault-counts.ts';
import { withImpliedKinds, withoutImpliedKinds } from '../implied-kinds.ts';
import { moduleFrom, portableSource } from '../module-path.ts';
import type { Following, Spec } from '../spec.ts';
import { VERSION } from '../version.ts';
import { readStored } from '../versioned-file.ts';
import { RUN_FILES, RUN_FORMAT, RUN_VERSION } from './folder.ts';

/** The contents of run.json. */
export interface RunRecord extends Omit<Spec, keyof Following>, Judgement {
  readonly format: typeof RUN_FORMAT;
  readonly version: number;
  /** The version of Squall that made it. */
  readonly squall: string;
  /** The protocol's own name, where `protocol` may be a path. */
  readonly name: string;
  /** The path of the user's module from the run's folder. */
  readonly module?: string;
  readonly origin: 'seed' | 'replay' | 'shrink' | 'explore';
  /** The seed that made this run, or the run that it was made from. */
  readonly seed?: string;
  /** The real servers that it ran, such as `PostgreSQL 15.18`. Another version may give another run. */
  readonly servers?: readonly string[];
  readonly mix?: FaultMix;
  readonly faultsFired: FaultCounts;
  /** How often a program ended and was started again, other than by a clean exit in a deploy. */
  readonly exits?: number;
  readonly steps: number;
  readonly fingerprint: string;
}

export type Provenance = Pick<RunRecord, 'origin' | 'seed' | 'servers'>;

/** The fields of a finished trial that run.json is made from. */
interface TrialResult extends Judgement, Pick<RunRecord, 'mix' | 'exits' | 'steps' | 'fingerprint'> {
  readonly faults: FaultCounts;
}

export function runRecordOf(name: string, spec: Spec, provenance: Provenance, trial: TrialResult): RunRecord {
  const { verdict, violations, reason, steps, mix, fingerprint } = trial;
  return {
    format: RUN_FORMAT,
    version: RUN_VERSION,
    squall: VERSION,
    name,
    protocol: spec.protocol,
    options: spec.options,
    faults: spec.faults,
    maxSteps: spec.maxSteps,
    ...provenance,
    mix,
    faultsFired: trial.faults,
    exits: trial.exits,
    verdict,
    violations,
    reason,
    steps,
    fingerprint,
  };
}

/** Writes run.json in `staging`. The module's path is stored relative to `dir`, where the run will end up. */
export function writeRunRecord(staging: string, dir: string, record: RunRecord): void {
  const stored = {
    ...withoutImpliedKinds(record),
    protocol: portableSource(record.protocol),
    module: moduleFrom(dir, record.protocol),
  };
  writeFileSync(join(staging, RUN_FILES.run), `${JSON.stringify(stored, undefined, 2)}\n`);
}

export function readRunRecord(dir: string): RunRecord {
  const path = join(dir, RUN_FILES.run);
  if (!existsSync(path)) throw new InputError(`${dir} is not a run: it has no ${RUN_FILES.run}. Check the path.`);
  const stored = readStored(path, RUN_FORMAT, RUN_VERSION);
  const isWhole =
    ['protocol', 'name', 'verdict', 'fingerprint'].every((field) => typeof stored[field] === 'string') &&
    ['options', 'faults'].every((field) => isRecord(stored[field])) &&
    Array.isArray(stored.violations) &&
    stored.violations.every((item) => isRecord(item) && typeof item.property === 'string');
  if (!isWhole) throw new InputError(`${path} is damaged: some of its fields are missing. Record the run again.`);
  return withImpliedKinds(stored as unknown as RunRecord);
}
