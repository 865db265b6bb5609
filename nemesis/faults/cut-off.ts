/** Takes one node away from the others for as long as a strategy likes, by any of the faults that can do that. */
import * as faults from '../../sim/cluster/faults.ts';
import type { Node } from '../../sim/cluster/node.ts';
import type { Partition } from '../../sim/recording/schedule.ts';
import type { Nemesis } from '../nemesis.ts';
import { withImmunePrograms } from './partition.ts';

type Undo = () => void;
type CutOff = (nemesis: Nemesis, node: Node) => Undo;

const NOTHING: Undo = () => {};

const CUT_OFFS = { partition: isolate, crash, pause, clog } satisfies Record<string, CutOff>;
/** A partition comes most often, since its victim goes on acting on what it knew. */
const WEIGHTS: Readonly<Record<Kind, number>> = { partition: 4, crash: 2, pause: 1, clog: 1 };

type Kind = keyof typeof CUT_OFFS;

/** Chooses one or two of `kinds` for this run. The function returned strikes with one of them, and gives its undoing. */
export function drawCutOffs(
  nemesis: Nemesis,
  kinds: readonly Kind[] = ['partition', 'crash', 'pause', 'clog'],
): (node: Node | undefined) => Undo {
  const { random } = nemesis;
  const possible = kinds.filter((kind) => nemesis.may(kind) && (kind !== 'partition' || nemesis.separable.length > 1));
  if (possible.length === 0) return () => NOTHING;
  const chosen = Array.from({ length: random.between(1, 2) }, () => random.weighted(possible, (kind) => WEIGHTS[kind]));
  return (node) =>
    node && !node.member.group.role.immune && !nemesis.cluster.stopped
      ? CUT_OFFS[random.pick(chosen)](nemesis, node)
      : NOTHING;
}

function isolate(nemesis: Nemesis, node: Node): Undo {
  const { cluster } = nemesis;
  const shape = shapeAround(nemesis, node);
  if (!shape) return NOTHING;
  faults.partition(cluster, withImmunePrograms(nemesis, shape));
  const { cut } = cluster;
  return () => cluster.cut === cut && faults.heal(cluster);
}

function shapeAround({ random, victims, separable, mix }: Nemesis, node: Node): Partition | undefined {
  const nodes = victims.length > 1 ? victims : separable;
  const others = random.shuffled(nodes.filter((other) => other !== node).map(({ self }) => self));
  const weights = {
    one: 6,
    halves: others.length > 2 ? 6 : 0,
    'one-way': 2,
    bridge: others.length > 1 ? 1 : 0,
    ring: 0,
  };
  const shapes = mix.shapes.filter((shape) => weights[shape] > 0);
  const companions = (nodes.length >> 1) - 1;
  const minority = [node.self, ...others.slice(0, companions)];
  switch (shapes.length > 0 && random.weighted(shapes, (shape) => weights[shape])) {
    case 'one':
      return { sides: [[node.self], others] };
    case 'halves':
      return { sides: [minority, others.slice(companions)] };
    case 'bridge':
      return { sides: [minority, others.slice(companions + 1)] };
    case 'one-way':
      return { sides: random.chance(0.5) ? [[node.self], others] : [others, [node.self]], oneWay: true };
    default:
      return undefined;
  }
}

/** Sometimes every node of the victim's role goes with it, as in a power cut. */
function crash({ cluster, random, victims, crashes }: Nemesis, node: Node): Undo {
  const peers = random.chance(0.1) ? victims.filter(({ member }) => member.group === node.member.group) : [node];
  const downed = peers.filter(({ status }) => status !== 'crashed');
  const restart = (one: Node): void => {
    if (one.status !== 'crashed' || cluster.stopped) return;
    crashes.watch(one);
    cluster.restart(one);
  };
  for (const one of downed) if (!cluster.stopped) cluster.crash(one);
  for (const one of downed) if (one !== node) restart(one);
  return () => downed.includes(node) && restart(node);
}

function pause({ cluster }: Nemesis, node: Node): Undo {
  if (node.status !== 'running') return NOTHING;
  faults.pause(cluster, node);
  return () => node.status === 'paused' && faults.resume(cluster, node);
}

/** What the node sends is held back, and often what it is sent too. It all arrives once the fault ends. */
function clog({ cluster, random }: Nemesis, { self }: Node): Undo {
  const clogs = random.chance(0.7) ? [{ from: self }, { to: self }] : [{ from: self }];
  for (const held of clogs) faults.clog(cluster, held);
  return () => {
    for (const held of clogs) faults.unclog(cluster, held);
  };
}
