/**
 * The strategy of a test under Maelstrom's conditions. Each nemesis that they name strikes as Jepsen's does: at once,
 * and then off and on in turn. Nothing else goes wrong, unless further faults are allowed or pinned.
 */

import { type FaultMix, ROLLED_EACH_BEAT } from '../../nemesis/mix.ts';
import type { Nemesis } from '../../nemesis/nemesis.ts';
import type { Profile } from '../../nemesis/profile.ts';
import { classic } from '../../nemesis/strategies/classic.ts';
import type { OwnStrategy } from '../../nemesis/strategies/strategy.ts';
import { FAULT_NAMES, type FaultName, heal, partition, pause, resume } from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Assumptions } from '../../sim/legal/assumptions.ts';
import type { Random } from '../../sim/random.ts';
import type { Partition } from '../../sim/recording/schedule.ts';
import type { Conditions } from './conditions.ts';
import { keepsLinksInOrder, LatencyDelays, longestLatencyMs } from './latency.ts';

/** Maelstrom lets nodes start before the first fault. This many messages, one after another, have time to arrive. */
const START_UP_HOPS = 4;
const START_UP_MS = 32;
/** The rates of `classic` are for a run of a dozen beats. In a long one they would leave no time to get work done. */
const NODE_FAULT_SHARE = 0.125;

/** Each begins a fault, and returns what ends it. */
const STRIKES = { partition: split, kill, pause: freeze };
const FAULTS = { partition: 'partition', kill: 'crash', pause: 'pause' } as const;

export function strategyUnder(conditions: Conditions, measure: OwnStrategy['measure']): OwnStrategy {
  return {
    name: 'maelstrom',
    durationMs: conditions.timeLimitMs,
    timeoutHint: 'in squall test, --timeout-ms',
    drawMix,
    delays: (further, random) => new LatencyDelays(conditions, further, random),
    assumptions: (further) => assumptionsUnder(conditions, further),
    start: (nemesis) => void startNemeses(conditions, nemesis),
    finish: finishOpenOperations,
    measure,
  };
}

function drawMix(random: Random, profile: Profile): FaultMix {
  const mix = classic.drawMix(random, profile);
  const rarer = ROLLED_EACH_BEAT.map((fault) => [fault, mix[fault] * NODE_FAULT_SHARE]);
  return { ...mix, ...Object.fromEntries(rarer), strategy: 'maelstrom' };
}

function startNemeses({ nemesis: names, nemesisIntervalMs, latencyMs }: Conditions, nemesis: Nemesis): void {
  const { scheduler, random } = nemesis;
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
}

/** As in Maelstrom, faults heal only once each open operation has finished or timed out. */
function finishOpenOperations({ scheduler, cluster }: Nemesis): void {
  const endMs = cluster.calls.open.reduce((latestMs, { givesUpMs = 0 }) => Math.max(latestMs, givesUpMs), cluster.now);
  scheduler.runUntil(endMs, () => cluster.calls.open.length === 0);
}

/** What can happen under `conditions`, together with the `further` faults that were allowed or pinned. */
function assumptionsUnder(conditions: Conditions, further: Assumptions): Assumptions {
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

/** Draws one node alone, under a third apart, halves, or a ring of majorities. Some draws cut no link. */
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
  for (const node of killed) if (!cluster.stopped) cluster.crash(node);
  return () => {
    for (const node of killed) if (node.status === 'crashed' && !cluster.stopped) cluster.restart(node);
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

/** Draws one node, under a third, a minority, a majority, all, or any number of them. */
function drawVictims({ random, victims }: Nemesis): Node[] {
  const { length } = victims;
  const counts = [1, underAThird(length), length >> 1, (length >> 1) + 1, length, random.between(1, length)];
  return random.shuffled(victims).slice(0, random.pick(counts));
}

function underAThird(count: number): number {
  return Math.floor((count - 1) / 3);
}
