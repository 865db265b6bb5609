import { clog, unclog } from '../../sim/cluster/faults.ts';
import type { Clog } from '../../sim/recording/schedule.ts';
import type { Nemesis } from '../nemesis.ts';

const CLOGS: readonly ((anyNode: () => string, type: string) => Clog)[] = [
  (anyNode) => ({ from: anyNode(), to: anyNode() }),
  (anyNode, type) => ({ from: anyNode(), type }),
  (anyNode, type) => ({ to: anyNode(), type }),
  (_anyNode, type) => ({ type }),
];

/** Holds back one link, or one type of message, for a while. */
export function clogLink(nemesis: Nemesis): void {
  const { random, cluster, profile } = nemesis;
  const type = random.pick(profile.messageTypes);
  const anyNode = (): string => random.pick(cluster.layout.regulars).id;
  const held = type === undefined ? CLOGS[0]!(anyNode, type) : random.pick(CLOGS)(anyNode, type);
  clog(cluster, held);
  nemesis.later(() => unclog(cluster, held));
}

/**
 * Holds back a node's new broadcast until another node makes the same one, or for up to three beats. The two then race,
 * as rival candidates do. `chanceOf` a type is how often that type is held.
 */
export function provokeRivals(nemesis: Nemesis, chanceOf: (type: string) => number): void {
  const { random, cluster, scheduler, traffic } = nemesis;
  const held = new Map<string, Clog>();
  const release = (type: string, which: Clog): void => {
    if (held.get(type) !== which) return;
    held.delete(type);
    unclog(cluster, which);
  };
  traffic.onNewBroadcast(({ self }, type) => {
    const rival = held.get(type);
    if (rival && rival.from !== self) {
      const waitMs = random.below(random.pick([2 * nemesis.mix.delayMs + 2, nemesis.mix.beatMs, nemesis.mix.beatMs]));
      scheduler.after(waitMs, () => release(type, rival));
    }
    if (rival || !random.chance(chanceOf(type))) return;
    const own = { from: self, type };
    held.set(type, own);
    scheduler.after(0, () => clog(cluster, own));
    nemesis.afterBeats(1, 3, () => release(type, own));
  });
}
