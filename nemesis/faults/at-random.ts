import type { Node } from '../../sim/cluster/node.ts';
import type { Nemesis } from '../nemesis.ts';
import { skewClock } from './clock.ts';
import { clogLink } from './clog.ts';
import { failDisks } from './disk-error.ts';
import { partitionNodes } from './partition.ts';
import { pauseNode } from './pause.ts';

/** Once a beat, rolls for each fault of nodes and links, at the rate that the mix gives it. */
export function strikeAtRandom(nemesis: Nemesis): void {
  const { scheduler, mix, random, victims, crashes } = nemesis;
  const crash = (node: Node): void => crashes.strike(node);
  const pause = (node: Node): void => pauseNode(nemesis, node);
  const skew = (node: Node): void => skewClock(nemesis, node);

  function beat(): void {
    for (const node of victims) {
      if (random.chance(mix.crash)) nemesis.soon(crash, node);
      if (random.chance(mix.pause)) nemesis.soon(pause, node);
      if (random.chance(mix.clock)) nemesis.soon(skew, node);
    }
    if (random.chance(mix.clog)) nemesis.soon(clogLink, nemesis);
    if (random.chance(mix.partition)) nemesis.soon(partitionNodes, nemesis);
    scheduler.after(mix.beatMs, beat);
  }

  for (const node of victims) crashes.watch(node);
  failDisks(nemesis);
  if (mix.crash + mix.pause + mix.clock + mix.clog + mix.partition > 0) beat();
}
