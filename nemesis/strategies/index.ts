/**
 * No one way of striking finds every bug, so seeds are shared out among several. Each seed first makes a `classic` run.
 * If that passes, some seeds go on to a longer run of another strategy. A run with a service costs too much for that,
 * so there each seed makes only one.
 */

import type { Layout } from '../../sim/cluster/layout.ts';
import { chase } from './chase.ts';
import { classic } from './classic.ts';
import { drift } from './drift.ts';
import { failover } from './failover.ts';
import { midway } from './midway.ts';
import { outage } from './outage.ts';
import { stragglers } from './stragglers.ts';
import type { Strategy } from './strategy.ts';

export const STRATEGIES = { classic, failover, chase, drift, stragglers, outage, midway };

/**
 * The share of seeds that goes on to each. In all they should cost less than the classic runs do. A seed that fails
 * must go on failing, so a new strategy takes its share from the seeds that have none, at the end of this list.
 */
const SHARES: readonly (readonly [Strategy, number])[] = [
  [chase, 0.16],
  [stragglers, 0.07],
  [failover, 0.02],
  [drift, 0.025],
  [outage, 0.03],
];

/** The share of the seeds of a system with a service whose run is `classic`, in which many faults pile up. */
const CLASSIC_SHARE_WITH_SERVICES = 0.125;

/** The strategies of a seed's runs, in their order. `draw` is from 0 to 1. */
export function drawStrategies({ hasSockets, hasServices }: Layout, draw: number): [Strategy, Strategy?] {
  if (hasServices) return [draw < CLASSIC_SHARE_WITH_SERVICES ? classic : midway];
  let total = 0;
  for (const [strategy, share] of SHARES) {
    total += share;
    if (draw < total) return [classic, strategy];
  }
  return hasSockets ? [classic, midway] : [classic];
}
