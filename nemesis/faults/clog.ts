import { clog, unclog } from '../../sim/cluster/faults.ts';
import type { Clog } from '../../sim/recording/schedule.ts';
import type { Nemesis } from '../nemesis.ts';

/** Holds back one link, or one type of message, for a while. */
export function clogLink(nemesis: Nemesis): void {
  const { random, cluster, profile } = nemesis;
  const anyNode = (): string => random.pick(cluster.nodes).self;
  const type = random.pick(profile.messageTypes);
  const choices: (() => Clog)[] = [
    () => ({ from: anyNode(), to: anyNode() }),
    () => ({ from: anyNode(), type }),
    () => ({ to: anyNode(), type }),
    () => ({ type }),
  ];
  const held = (type === undefined ? choices[0]! : random.pick(choices))();
  clog(cluster, held);
  nemesis.later(() => unclog(cluster, held));
}
