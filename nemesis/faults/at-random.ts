import { type FaultName, NAMED_ONLY_FAULTS } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import { ROLLED_EACH_BEAT } from '../mix.ts';
import type { Nemesis } from '../nemesis.ts';
import { skewClock } from './clock.ts';
import { clogLink } from './clog.ts';
import { deployAtRandom } from './deploy.ts';
import { failDisks } from './disk-error.ts';
import { killAtRandom } from './kill.ts';
import { partitionNodes } from './partition.ts';
import { pauseNode } from './pause.ts';
import { tearWrites } from './torn.ts';

type NamedOnlyFault = (typeof NAMED_ONLY_FAULTS)[number];

/** What sets off each fault that is on only when named. One that is off draws nothing, so other seeds keep their runs. */
const STARTERS: Readonly<Record<NamedOnlyFault, (nemesis: Nemesis) => void>> = {
  torn: tearWrites,
  'disk-error': failDisks,
  kill: killAtRandom,
  deploy: deployAtRandom,
};

/**
 * Starts the faults that were named, except those that the strategy has `aimed` itself, and rolls once a beat for each
 * other fault, at the rate that the mix gives it.
 */
export function strikeAtRandom(nemesis: Nemesis, aimed: readonly FaultName[] = []): void {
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
  for (const name of NAMED_ONLY_FAULTS) if (nemesis.may(name) && !aimed.includes(name)) STARTERS[name](nemesis);
  if (ROLLED_EACH_BEAT.some((fault) => mix[fault] > 0)) beat();
}
