/**
 * The strategy of a system that states its conditions. Each nemesis that they name strikes as Jepsen's does: at once,
 * and then off and on in turn. Nothing else goes wrong, unless further faults are allowed or pinned.
 */

import type { Nemesis } from '../../nemesis/nemesis.ts';
import { classic } from '../../nemesis/strategies/classic.ts';
import type { Strategy } from '../../nemesis/strategies/strategy.ts';
import type { Conditions } from '../../sim/api/conditions.ts';
import { FAULT_NAMES, type FaultName } from '../../sim/cluster/fault-counts.ts';
import { crash, heal, partition, pause, restart, resume } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Assumptions } from '../../sim/legal/assumptions.ts';
import type { Random } from '../../sim/random.ts';
import type { Partition } from '../../sim/recording/schedule.ts';
import { keepsLinksInOrder, longestLatencyMs } from './latency.ts';

/** Maelstrom lets nodes start before the first fault. This many messages, one after another, have time to arrive. */
const START_UP_HOPS = 4;
const START_UP_MS = 32;
/** The rates of `classic` are for a run of a dozen beats. In a long one they would leave no time to get work done. */
const NODE_FAULT_SHARE = 0.125;

/** Each begins a fault, and returns what ends it. */
const STRIKES = { partition: split, kill, pause: freeze };
const FAULTS = { partition: 'partition', kill: 'crash', pause: 'pause' } as const;

export const maelstrom: Strategy = {
  drawMix(random, profile) {
    const mix = classic.drawMix(random, profile);
    const rarer = (['crash', 'pause', 'clock', 'clog', 'partition'] as const).map((fault) => [
      fault,
      mix[fault] * NODE_FAULT_SHARE,
    ]);
    return { ...mix, ...Object.fromEntries(rarer), strategy: 'maelstrom' };
  },
  start(nemesis) {
    const { scheduler, random, cluster } = nemesis;
    const { nemesis: names, nemesisIntervalMs, latencyMs } = cluster.layout.system.conditions!;
    const afterGap = (action: () => void): void => scheduler.after(1 + random.below(2 * nemesisIntervalMs), action);
    for (const name of new Set(names)) {
      const strike = (): void => {
        const end = STRIKES[name](nemesis);
        afterGap(() => {
          end();
          afterGap(strike);
        });
      };
      scheduler.after(START_UP_MS + START_UP_HOPS * latencyMs, strike);
    }
    return undefined;
  },
};

/** What can happen under `conditions`, together with the `further` faults that were allowed or pinned. */
export function assumptionsUnder(conditions: Conditions, further: Assumptions): Assumptions {
  const has = (fault: FaultName): boolean => further.faults.includes(fault);
  const own: FaultName[] = ['delay', ...conditions.nemesis.map((name) => FAULTS[name])];
  const delayMs = longestLatencyMs(conditions) + (has('delay') ? (further.delayMs ?? Infinity) - 1 : 0);
  const isOrdered = keepsLinksInOrder(conditions) && !has('delay') && !has('duplicate');
  return {
    faults: FAULT_NAMES.filter((fault) => own.includes(fault) || has(fault)),
    ...(isOrdered && { links: 'ordered' }),
    ...(delayMs < Infinity && { delayMs }),
  };
}

function split({ cluster, random, victims }: Nemesis): () => void {
  const shape = drawShape(random, random.shuffled(victims.map((node) => node.self)));
  if (shape) partition(cluster, shape);
  const { cut } = cluster;
  return () => shape && cluster.cut === cut && heal(cluster);
}

/** One node alone, under a third apart, halves, or a ring in which each node sees a majority. Some cut no link. */
function drawShape(random: Random, order: readonly string[]): Partition | undefined {
  const apart = random.pick([1, underAThird(order.length), order.length >> 1, 'ring'] as const);
  if (apart !== 'ring') {
    return apart > 0 && apart < order.length ? { sides: [order.slice(0, apart), order.slice(apart)] } : undefined;
  }
  if (order.length === 3) return { sides: [[order[0]!], [order[2]!]] };
  return order.length > 3 ? { ring: order } : undefined;
}

function kill(nemesis: Nemesis): () => void {
  const { cluster } = nemesis;
  const killed = drawVictims(nemesis).filter((node) => node.status !== 'crashed');
  for (const node of killed) if (!cluster.stopped) crash(cluster, node);
  return () => {
    for (const node of killed) if (node.status === 'crashed' && !cluster.stopped) restart(cluster, node);
  };
}

function freeze(nemesis: Nemesis): () => void {
  const { cluster } = nemesis;
  const frozen = drawVictims(nemesis).filter((node) => node.status === 'running');
  for (const node of frozen) if (!cluster.stopped) pause(cluster, node);
  return () => {
    for (const node of frozen) if (node.status === 'paused' && !cluster.stopped) resume(cluster, node);
  };
}

/** One node, under a third, a minority, a majority, all, or any number of them. */
function drawVictims({ random, victims }: Nemesis): Node[] {
  const { length } = victims;
  const counts = [1, underAThird(length), length >> 1, (length >> 1) + 1, length, random.between(1, length)];
  return random.shuffled(victims).slice(0, random.pick(counts));
}

function underAThird(count: number): number {
  return Math.floor((count - 1) / 3);
}
