// Shrinks and records one failing seed of a soak, in a worker thread.
import type { Step } from '../../sim/recording/schedule.ts';
import type { RunRecord } from '../../store/run/record.ts';
import type { LostRun } from '../../store/soak/lost-run.ts';
import type { Spec } from '../../store/spec.ts';
import { repeatSeed } from '../../trial/seed.ts';
import { recordUpTo } from '../pool/lost-run.ts';
import type { Pool } from '../pool/pool.ts';
import type { Watched } from '../pool/tasks.ts';
import { clockMs, shrinkSchedule } from '../shrink/index.ts';
import { saveShrunk } from '../shrink/save-shrunk.ts';
import { obstacleTo } from '../shrink/target.ts';

/** The time limit for shrinking. Only a slow protocol, such as a program, comes near it. */
export const SHRINK_MS = 30_000;

interface Failure {
  readonly seed: string;
  readonly property: string;
  readonly dir: string;
  readonly lostRun?: LostRun;
  readonly shrinkMs?: number;
}

/** Saves a failing seed's run, shrunk if possible. Returns undefined if even recording it unshrunk hangs or crashes. */
export async function keepRun(pool: Pool, spec: Spec, failure: Failure, shrink = true): Promise<RunRecord | undefined> {
  const outcome = await pool.call<typeof save>(new URL(import.meta.url), spec, { ...failure, shrink });
  if ('result' in outcome) return outcome.result;
  return shrink ? keepRun(pool, spec, failure, false) : undefined;
}

/** Runs in a thread of the pool, since any schedule that the shrinker tries may loop. */
export default function save({ experiment }: Watched, failure: Failure & { readonly shrink: boolean }): RunRecord {
  const { seed, property, dir, lostRun, shrink, shrinkMs = SHRINK_MS } = failure;
  const saveWhole = (): RunRecord => recordUpTo(lostRun, experiment, seed, { dir }).record;
  if (!shrink || lostRun) return saveWhole();
  const startedMs = clockMs();
  const steps: Step[] = [];
  const [trial] = repeatSeed(experiment, seed, { schedule: (step) => steps.push(step) });
  const { violations } = trial;
  if (!violations.some((violation) => violation.property === property) || obstacleTo(violations)) return saveWhole();
  // The seed has just been played at least twice.
  const played = { trial, steps, tookMs: (clockMs() - startedMs) / 2 };
  const shrunk = shrinkSchedule(experiment, steps, { property, timeoutMs: shrinkMs, startedMs, played });
  return saveShrunk(experiment, shrunk, seed, { dir }).record;
}
