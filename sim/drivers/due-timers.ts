/**
 * A schedule that a person wrote, or one of version 1, is followed as written, with one exception: where pauses are
 * ruled out, a timer that falls due between two steps fires without being named.
 */
import type { Cluster } from '../cluster/cluster.ts';
import type { Node, Timer } from '../cluster/node.ts';
import type { Step } from '../recording/schedule.ts';

/** The timers that fall due before `step`, as steps, and then `step`. Each must be applied before the next is asked for. */
export function* withDueTimers(cluster: Cluster, step: Step): Generator<Step> {
  const node = step.do === 'timer' ? cluster.find(step.node) : undefined;
  while (step.do !== 'start' && !cluster.stopped && !cluster.hasHealed) {
    const own = node && step.do === 'timer' ? timerOf(node, step.name) : undefined;
    const first = firstDue(cluster);
    if (!first || first.latestMs >= Math.max(step.at ?? cluster.now + 1, own?.earliestMs ?? 0)) break;
    const at = Math.max(cluster.now, first.latestMs);
    if (first === own) return yield { ...step, at };
    yield { do: 'timer', node: first.node.self, name: first.name, at };
  }
  yield step;
}

/** The node's timer of that name, or without a name the one that is due first. */
export function timerOf(node: Node, wanted: string | undefined): Timer | undefined {
  return node.timers.filter(({ name }) => name === (wanted ?? name)).sort((a, b) => a.earliestMs - b.earliestMs)[0];
}

function firstDue({ nodes }: Cluster): Timer | undefined {
  let first: Timer | undefined;
  for (const { status, timers } of nodes) {
    if (status !== 'running') continue;
    for (const timer of timers) if (!first || timer.latestMs < first.latestMs) first = timer;
  }
  return first;
}
