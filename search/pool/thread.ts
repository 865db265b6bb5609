// The entry point of each worker thread. It loads a task's protocol, adds the heartbeat, and runs the task.
import { readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { Piscina } from 'piscina';
import { InputError } from '../../history/input-error.ts';
import { partsOf } from '../../store/module-path.ts';
import type { Spec } from '../../store/spec.ts';
import { type Experiment, loadExperiment } from '../../trial/experiment.ts';
import { digestOf } from '../soak/code-digest.ts';
import type { Meter } from '../soak/coverage/meter.ts';
import { runRange } from '../soak/run-range.ts';
import { CELL, HeartbeatMonitor, PROBING } from './heartbeat.ts';
import type { Callable, RangeResult, RangeTask, Reply, Task } from './tasks.ts';

const MOST_CACHED = 64;
const THREAD_ID = threadId();
const monitor = new HeartbeatMonitor();
const signal = {
  get aborted(): boolean {
    return Atomics.load(Piscina.workerData as Int32Array, 0) > 0;
  },
};
const experiments = new Map<string, Experiment>();
const meters = new Map<string, Meter>();

// What a handler prints would pile up in memory, a million runs over.
for (const stream of [process.stdout, process.stderr]) stream.write = () => true;

// The guards report a handler that leaves work for later. What that work throws must not be blamed on another seed.
process.on('uncaughtException', () => {});

export default async function reply({ task, heartbeat }: { task: Task; heartbeat: Int32Array }): Promise<Reply> {
  try {
    return { result: await perform(task, heartbeat) };
  } catch (error) {
    const { name, message, stack } = error as Error;
    return { error: { name, message, stack } };
  }
}

async function perform(task: Task, heartbeat: Int32Array): Promise<unknown> {
  monitor.heartbeat = heartbeat;
  heartbeat[CELL.thread] = THREAD_ID;
  const probe = (experiment: Experiment): void => {
    heartbeat[CELL.place] = PROBING;
    experiment.probe();
    heartbeat[CELL.place] = 0;
  };
  if (task.kind === 'range') {
    const meter = task.coverage ? await meterFor(task.spec) : undefined;
    const run = async (): Promise<RangeResult> => {
      const experiment = await load(task.spec, task.code, meter !== undefined);
      probe(experiment);
      return runRange(experiment, task, heartbeat);
    };
    if (!meter) return run();
    const result = await meter.during(run);
    return { ...result, tally: { ...result.tally, coverage: meter.take(result.tally.runs) } };
  }
  const experiment = await load(task.spec);
  const called: Callable = (await import(task.module)).default;
  heartbeat[CELL.place] = 0;
  return called({ experiment, load, probe: () => probe(experiment), signal }, task.input as never);
}

/** A built-in protocol has no files of the user's, and so no meter. */
async function meterFor(spec: Spec): Promise<Meter | undefined> {
  const { path } = partsOf(spec.protocol);
  if (path === undefined) return undefined;
  const key = JSON.stringify(spec);
  if (!meters.has(key)) meters.set(key, new (await import('../soak/coverage/meter.ts')).Meter(path));
  return meters.get(key);
}

/** Code that was loaded without a meter has no counters, so an experiment that `isMetered` is loaded apart. */
async function load(spec: Spec, code?: RangeTask['code'], isMetered = false): Promise<Experiment> {
  const key = JSON.stringify([spec, isMetered]);
  if (experiments.has(key)) return experiments.get(key)!;
  if (code && partsOf(spec.protocol).path && code.digest !== (await digestOf(spec.protocol, code.programFiles))) {
    throw new InputError(`${spec.protocol} has changed since this process began. Restore it, or start again.`);
  }
  const experiment = await loadExperiment(spec, partsOf(spec.protocol).path === undefined ? undefined : monitor);
  if (experiments.size >= MOST_CACHED) experiments.clear();
  experiments.set(key, experiment);
  return experiment;
}

function threadId(): number {
  try {
    return Number(basename(readlinkSync('/proc/thread-self')));
  } catch {
    return 0;
  }
}
