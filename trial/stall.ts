/** Adds to a violation what the cluster knows of its healed phase, which a checker cannot see in the history. */
import { NEMESIS } from '../history/operation.ts';
import type { Judgement, Violation } from '../history/verdict.ts';
import type { SystemWithStrategy } from '../nemesis/strategies/strategy.ts';
import type { Cluster } from '../sim/cluster/cluster.ts';

const MOST_NAMED = 3;
const OUTLASTED = 'A whole healed phase followed, and did not mend this';

export function withCauseOfStall(judgement: Judgement, cluster: Cluster): Judgement {
  const last = cluster.history.at(-1);
  const isOutlasted = last?.process === NEMESIS && last.f === 'outlasted';
  const told = (one: Violation): Violation => {
    if (one.kind === 'liveness') return explained(one, cluster);
    return isOutlasted && !one.kind ? { ...one, message: `${one.message}. ${OUTLASTED}` } : one;
  };
  return { ...judgement, violations: judgement.violations.map(told) };
}

function explained(violation: Violation, { nodes, layout, waitedMs, supervisor }: Cluster): Violation {
  const crashLoop = supervisor?.crashLoop;
  if (crashLoop) return { ...violation, message: `${violation.message}. ${crashLoop}` };
  const absent = nodes.flatMap(({ self, actor, state, status }) => {
    const absence = status === 'crashed' ? undefined : actor.hosting?.absence?.(state);
    return absence ? [{ ...absence, self }] : [];
  });
  const listed = (some: typeof absent): string =>
    some
      .slice(0, MOST_NAMED)
      .map(({ self, words }) => `${self} ${words}`)
      .join('; ');
  const asked = absent.filter(({ wasAsked }) => wasAsked);
  if (asked.length > 0)
    return { ...violation, property: 'exception', message: `${listed(asked)}, and so ${violation.message}` };
  const wait =
    waitedMs === undefined ? '' : `. It had not recovered ${Math.floor(waitedMs / 1000)} s after the heal either`;
  // A node that no client asks may be a server that the others need, or a job that has done its work.
  if (absent.length > 0) return { ...violation, message: `${violation.message}${wait}. ${listed(absent)}` };
  if (!wait) return violation;
  const { strategy }: SystemWithStrategy = layout.system;
  const advice = 'If the protocol waits longer than that by the clock, declare that wait as its timeoutMs';
  return {
    ...violation,
    message: `${violation.message}${wait}. ${advice}${strategy ? ` (${strategy.timeoutHint})` : ''}`,
  };
}
