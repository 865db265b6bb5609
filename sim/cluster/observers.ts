/**
 * Tells the recorder, the legal order, the supervisor and the tally of last steps of each event. Most runs of a search
 * have none of them, so this is kept off the cluster's common path.
 */
import type { Invocation } from '../api/workload.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Transport, Wiring } from '../network/transport.ts';
import type { LastSteps } from './last-steps.ts';
import type { Node, Timer } from './node.ts';
import type { Supervisor } from './supervisor.ts';

interface Observed extends Wiring {
  readonly lastSteps: LastSteps | undefined;
  readonly supervisor: Supervisor | undefined;
  transportOf(envelope: Envelope): Transport;
}

/** Hands a new message to its transport, and then to the driver. */
export function postObserved(cluster: Observed, envelope: Envelope): void {
  cluster.recorder?.sent(envelope);
  envelope.stream = envelope.from.actor.hosting?.sockets?.streamOf(envelope.message);
  cluster.transportOf(envelope).sent(envelope);
  cluster.driver.sent(envelope);
  cluster.lastSteps?.sent(envelope);
  cluster.supervisor?.sent(envelope);
}

export function noteDelivery({ legal, lastSteps, recorder, supervisor }: Observed, envelope: Envelope): void {
  if (legal.bindsMessages) legal.arrived(envelope);
  lastSteps?.delivered(envelope);
  supervisor?.delivered(envelope);
  recorder?.delivering(envelope);
}

export function noteFiring({ lastSteps, recorder, supervisor }: Observed, timer: Timer): void {
  const { node, name } = timer;
  supervisor?.fired(timer);
  lastSteps?.fired(node, name);
  recorder?.begin({ do: 'timer', node: node.self, name }, { event: 'timer', node: node.self, name });
}

export function noteRequest(
  { recorder }: Observed,
  { self: node }: Node,
  process: number | undefined,
  { f, key, value }: Invocation,
  patienceMs: number | undefined,
): void {
  recorder?.begin(
    { do: 'request', node, process, f, key, value, ...(patienceMs !== undefined && { patienceMs }) },
    { event: 'request', node, process, f, key, value },
  );
}
