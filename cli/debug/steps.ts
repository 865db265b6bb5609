/** The steps of a saved run in which a debugger can stop, which are those that run a node's code. */
import { gravest } from '../../checkers/gravity.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { readTrace } from '../../store/run/trace.ts';
import type { ReplaySource } from '../../trial/replay-source.ts';

/** What the step that begins with this event does, if it runs a handler. */
export function handlerText(event: TraceEvent): string | undefined {
  switch (event.event) {
    case 'start':
    case 'restart':
      return `${event.node} ${event.event}s`;
    case 'deliver':
      return `${event.to} receives ${event.type} from ${event.from}`;
    case 'timer':
      return `${event.node}'s timer ${event.name} fires`;
    case 'request':
      return `${event.node} is asked to ${event.f}`;
    default:
      return undefined;
  }
}

/** The last handler's step up to the run's gravest violation. It is 0 if nothing broke, or nothing at any one step. */
export function failingStep({ dir, record }: ReplaySource): number {
  const violation = gravest(record?.violations ?? []);
  if (dir === undefined || !violation || violation.kind === 'liveness') return 0;
  let step = 0;
  let lines = 0;
  for (const event of readTrace(dir)) {
    if (handlerText(event)) step = event.step;
    const isProof = event.event === 'history' && lines++ === violation.operations?.at(-1);
    if (violation.step === undefined ? isProof : event.event === 'halt') return step;
  }
  return 0;
}
