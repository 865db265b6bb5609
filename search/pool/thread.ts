// The entry point of each worker thread. It loads a task's protocol, adds the heartbeat, and runs the task.
import { readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { Piscina } from 'piscina';
import { InputError } from '../../history/input-error.ts';
import { partsOf } from '../../store/module-path.ts';
import type { Spec } from '../../store/spec.ts';
import { type Experiment, loadExperiment } from '../../trial/experiment.ts';
import { digestOf } from '../soak/code-digest.ts';
import { runRange } from '../soak/run-range.ts';
import { CELL, HeartbeatMonitor, PROBING } from './heartbeat.ts';
import type { Callable, RangeTask, Reply, Task } from './tasks.ts';

const MOST_CACHED = 64;
const THREAD_ID = threadId();
const monitor = new HeartbeatMonitor();
const signal = {
  get aborted(): boolean {
    return Atomics.load(Piscina.workerData as Int32Array, 0) > 0;
  },
};
const experiments = new Map<string, Experiment>();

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
  const experiment = await load(task.spec, task.kind === 'range' ? task.code : undefined);
  const probe = (): void => {
    heartbeat[CELL.place] = PROBING;
    experiment.probe();
    heartbeat[CELL.place] = 0;
  };
  if (task.kind === 'range') {
    probe();
    return runRange(experiment, task, heartbeat);
  }
  const called: Callable = (await import(task.module)).default;
  heartbeat[CELL.place] = 0;
  return called({ experiment, load, probe, signal }, task.input as never);
}

async function load(spec: Spec, code?: RangeTask['code']): Promise<Experiment> {
  const key = JSON.stringify(spec);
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
