/** The steps of a saved run in which a debugger can stop, which are those that run a node's code. */
import { gravest } from '../../checkers/gravity.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { readTrace } from '../../store/run/trace.ts';
import type { ReplaySource } from '../../trial/replay-source.ts';

const RUNS_HANDLER: readonly TraceEvent['event'][] = ['start', 'restart', 'deploy', 'deliver', 'timer', 'request'];

/** The last handler's step up to the run's gravest violation. It is 0 if nothing broke, or nothing at any one step. */
export function failingStep({ dir, record }: ReplaySource): number {
  const violation = gravest(record?.violations ?? []);
  if (dir === undefined || !violation || violation.kind === 'liveness') return 0;
  let step = 0;
  let lines = 0;
  for (const event of readTrace(dir)) {
    if (RUNS_HANDLER.includes(event.event)) step = event.step;
    const isProof = event.event === 'history' && lines++ === violation.operations?.at(-1);
    if (violation.step === undefined ? isProof : event.event === 'halt') return step;
  }
  return 0;
}
