/**
 * Only a pause makes a timer late. A protocol that is tested without pauses may rely on that, as a lease does, so a
 * schedule that was edited, or made for other timers, must not let time pass a timer by.
 */
import type { Cluster } from '../cluster/cluster.ts';
import type { Node, Timer } from '../cluster/node.ts';
import type { Step } from '../recording/schedule.ts';

/** The timers that fall due before `step`, as steps, and then `step`. Each must be applied before the next is asked for. */
export function* withDueTimers(cluster: Cluster, step: Step): Generator<Step> {
  const node = step.do === 'timer' ? cluster.find(step.node) : undefined;
  while (step.do !== 'start' && !cluster.stopped && !cluster.settled) {
    const own = node && step.do === 'timer' ? timerOf(node, step.name) : undefined;
    const first = firstDue(cluster);
    if (!first || latestMs(first) >= Math.max(step.at ?? cluster.now + 1, own?.earliestMs ?? 0)) break;
    const at = Math.max(cluster.now, latestMs(first));
    if (first === own) return yield { ...step, at };
    yield { do: 'timer', node: first.node.self, name: first.name, at };
  }
  yield step;
}

/** Without a name, the timer that is due first. */
export function timerOf(node: Node, wanted: string | undefined): Timer | undefined {
  return node.timers.filter(({ name }) => name === (wanted ?? name)).sort((a, b) => a.earliestMs - b.earliestMs)[0];
}

function firstDue({ nodes }: Cluster): Timer | undefined {
  let first: Timer | undefined;
  for (const { status, timers } of nodes) {
    if (status !== 'running') continue;
    for (const timer of timers) if (!first || latestMs(timer) < latestMs(first)) first = timer;
  }
  return first;
}

function latestMs({ earliestMs, spreadMs }: Timer): number {
  return earliestMs + spreadMs;
}
