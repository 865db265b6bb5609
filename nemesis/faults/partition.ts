import { heal, partition } from '../../sim/cluster/faults.ts';
import type { Random } from '../../sim/random.ts';
import type { Partition } from '../../sim/recording/schedule.ts';
import type { PartitionShape } from '../mix.ts';
import type { Nemesis } from '../nemesis.ts';

const FEWEST_NODES: Readonly<Record<PartitionShape, number>> = { one: 2, halves: 2, bridge: 3, ring: 4, 'one-way': 2 };

/** Splits the nodes for a while, in place of any partition that stands. */
export function partitionNodes(nemesis: Nemesis): void {
  const { cluster, random, victims, separable, mix } = nemesis;
  const ids = victims.map((node) => node.self);
  const shape = drawPartition(random, ids.length > 1 ? ids : separable.map((node) => node.self), mix.shapes);
  if (!shape) return;
  partition(cluster, withImmunePrograms(nemesis, shape));
  const { cut } = cluster;
  nemesis.later(() => cluster.cut === cut && heal(cluster));
}

/** Puts each immune program on a side, or on none, from where it reaches all. A ring has no sides. */
export function withImmunePrograms({ random, victims, separable }: Nemesis, shape: Partition): Partition {
  if (separable.length === victims.length || 'ring' in shape) return shape;
  const sides = shape.sides.map((side) => [...side]);
  for (const { self, member } of separable) {
    if (!member.group.role.immune || sides.some((side) => side.includes(self))) continue;
    sides[random.below(sides.length + 1)]?.push(self);
  }
  return { ...shape, sides };
}

/** A partition of `ids` in one of `shapes`, or undefined if there are too few nodes for any of them to cut a link. */
export function drawPartition(
  random: Random,
  ids: readonly string[],
  shapes: readonly PartitionShape[],
): Partition | undefined {
  const possible = shapes.filter((shape) => ids.length >= FEWEST_NODES[shape]);
  if (possible.length === 0) return undefined;
  const order = random.shuffled(ids);
  const half = ids.length >> 1;
  switch (random.pick(possible)) {
    case 'one':
      return { sides: [order.slice(0, 1), order.slice(1)] };
    case 'halves':
      return { sides: [order.slice(0, half), order.slice(half)] };
    case 'bridge':
      return { sides: [order.slice(0, half), order.slice(half + 1)] };
    case 'ring':
      return { ring: order };
    case 'one-way': {
      const senders = random.between(1, ids.length - 1);
      return { sides: [order.slice(0, senders), order.slice(senders)], oneWay: true };
    }
  }
}
