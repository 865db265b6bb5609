// What each of piscina's threads runs.
import { readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { type Experiment, loadExperiment, type Spec } from '../../experiment.ts';
import { repeatedTrial } from '../../recorded-seed.ts';
import { replayTrial } from '../../trial.ts';
import { runRange } from '../range.ts';
import { CELL, newPulse, PROBING, withPulse } from './pulse.ts';
import type { Task } from './tasks.ts';

const MOST_CACHED = 64;
const THREAD_ID = threadId();
const hooks = { pulse: newPulse() };
const experiments = new Map<string, Experiment>();

// What a handler prints would pile up in memory, a million runs over.
for (const stream of [process.stdout, process.stderr]) stream.write = () => true;

export default async function perform({ task, pulse }: { task: Task; pulse: Int32Array }): Promise<unknown> {
  hooks.pulse = pulse;
  pulse[CELL.thread] = THREAD_ID;
  const experiment = await experimentOf(task.spec);
  if (task.kind === 'keep') {
    const { saveFailure } = await import('../save-failure.ts');
    pulse[CELL.place] = 0;
    return saveFailure(experiment, task);
  }
  if (task.kind === 'screen' && typeof task.subject !== 'string') {
    pulse[CELL.place] = 0;
    replayTrial(experiment, task.subject);
    return null;
  }
  pulse[CELL.place] = PROBING;
  void experiment.profile;
  pulse[CELL.place] = 0;
  if (task.kind === 'range') return runRange(experiment, task, pulse);
  repeatedTrial(experiment, task.subject as string);
  return null;
}

async function experimentOf(spec: Spec): Promise<Experiment> {
  const key = JSON.stringify(spec);
  if (!experiments.has(key)) {
    if (experiments.size >= MOST_CACHED) experiments.clear();
    experiments.set(key, withPulse(await loadExperiment(spec), hooks));
  }
  return experiments.get(key)!;
}

function threadId(): number {
  try {
    return Number(basename(readlinkSync('/proc/thread-self')));
  } catch {
    return 0;
  }
}
