import { skewClock } from '../faults/clock.ts';
import { clogLink } from '../faults/clog.ts';
import { Crashes } from '../faults/crash.ts';
import { partitionNodes } from '../faults/partition.ts';
import { pauseNode } from '../faults/pause.ts';
import type { Nemesis } from '../nemesis.ts';

/** Once a beat, rolls for each fault at the rate that the mix gives it. */
export function classic(nemesis: Nemesis): void {
  const { scheduler, mix, random, victims } = nemesis;
  const crashes = new Crashes(scheduler, mix, random);

  function beat(): void {
    for (const node of victims) {
      if (random.chance(mix.crash)) nemesis.soon(() => crashes.strike(node));
      if (random.chance(mix.pause)) nemesis.soon(() => pauseNode(nemesis, node));
      if (random.chance(mix.clock)) nemesis.soon(() => skewClock(nemesis, node));
    }
    if (random.chance(mix.clog)) nemesis.soon(() => clogLink(nemesis));
    if (random.chance(mix.partition)) nemesis.soon(() => partitionNodes(nemesis));
    scheduler.after(mix.beatMs, beat);
  }

  for (const node of victims) crashes.watch(node);
  if (mix.crash + mix.pause + mix.clock + mix.clog + mix.partition > 0) beat();
}
