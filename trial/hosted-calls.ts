// Finds the calls of programs that threw or can never end. A history shows both only as `info`, which breaks nothing.
import type { Thrown } from '../sim/api/host-context.ts';
import type { Cluster } from '../sim/cluster/cluster.ts';
import type { ToleratedExit } from '../sim/cluster/supervisor.ts';
import { Scheduler } from '../sim/drivers/scheduler.ts';

export interface HostedCalls {
  readonly thrown: readonly Thrown[];
  /** The ends of programs after which their supervisor started them again. */
  readonly exits: readonly ToleratedExit[];
  readonly unsettled: readonly { readonly node: string; readonly f: string }[];
}

/** Looks at a seeded run that is over, and takes no step. `first` is the scheduler of its fault phase. */
export function hostedCallsOf(cluster: Cluster, first: Scheduler): HostedCalls {
  // The nodes may have taken steps of a grace period that was then left out of the run.
  const isOfRun = ({ step }: { step: number }): boolean => step <= cluster.steps;
  const thrown = cluster.calls.thrown?.filter(isOfRun) ?? [];
  const exits = cluster.supervisor?.exits ?? [];
  if (!cluster.hasHealed) return { thrown, exits, unsettled: [] };
  const nodes = cluster.nodes.map((node) => ({
    node,
    backlog: node.state === undefined ? undefined : node.actor.hosting?.backlog?.(node.state),
  }));
  const isQuiet = (): boolean =>
    nodes.every(({ node, backlog }) => !(backlog?.hasPlans ?? node.timers.length > 0)) &&
    [first, cluster.driver].every((driver) => driver instanceof Scheduler && driver.undelivered().length === 0);
  const unsettled = nodes.flatMap(({ node, backlog }) => {
    if (!backlog || backlog.calls.length === 0 || backlog.waitsFor === 'own') return [];
    // A socket without a ref does not count as a wait, so a call that is young may yet be answered through one.
    const isGivenUp = (id: number): boolean => !cluster.calls.open.some((call) => call.id === id);
    const calls = isQuiet()
      ? backlog.calls
      : backlog.calls.filter(({ id }) => backlog.waitsFor === 'nothing' && isGivenUp(id));
    return calls.filter(isOfRun).map(({ f }) => ({ node: node.self, f }));
  });
  return { thrown, exits, unsettled };
}
