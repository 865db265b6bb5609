/**
 * Tells the recorder, the legal order and the tally of last steps of each event. Most runs of a search have none of
 * the three, so this is kept off the cluster's common path.
 */
import type { Invocation } from '../api/workload.ts';
import type { Envelope } from '../network/envelope.ts';
import { isHeldUp, type Network } from '../network/tcp.ts';
import type { Driver } from './driver.ts';
import type { LastSteps } from './last-steps.ts';
import type { Node } from './node.ts';

interface Observed extends Network {
  readonly driver: Driver;
  readonly steps: number;
  readonly lastSteps: LastSteps | undefined;
}

/** Hands a new message to the driver. */
export function postObserved(cluster: Observed, envelope: Envelope): void {
  const { recorder, legal } = cluster;
  recorder?.sent(envelope);
  if (envelope.from.attachment) envelope.stream = (envelope.message as { stream?: string }).stream;
  if (envelope.stream !== undefined) {
    legal.sent(envelope);
    // A node that has yet to start for the first time holds nothing up.
    if (cluster.steps > 0 && isHeldUp(cluster, envelope)) legal.stall(envelope);
  } else if (cluster.cut?.severs(envelope)) {
    envelope.lost = true;
    recorder?.dropped(envelope, 'partition', false);
  } else if (legal.bindsMessages) legal.sent(envelope);
  cluster.driver.sent(envelope);
  cluster.lastSteps?.sent(envelope);
}

export function noteDelivery({ legal, lastSteps, recorder }: Observed, envelope: Envelope): void {
  if (legal.bindsMessages) legal.arrived(envelope);
  lastSteps?.delivered(envelope);
  recorder?.delivering(envelope);
}

export function noteFiring({ lastSteps, recorder }: Observed, node: Node, name: string): void {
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
