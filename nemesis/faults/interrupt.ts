/** The ways to strike an exchange, just as a node sends a message or calls its disk. */
import type { Node } from '../../sim/cluster/node.ts';
import { mayDrop } from '../../sim/legal/assumptions.ts';
import { SEVERED } from '../../sim/network/delays.ts';
import type { Nemesis } from '../nemesis.ts';
import { skewClock } from './clock.ts';
import { drawCutOffs } from './cut-off.ts';
import { mayDeploy } from './deploy.ts';
import { killAmidStep, killNow } from './kill.ts';

export interface Exchange {
  readonly from: Node;
  /** A call to the disk has no receiver. */
  readonly to: Node | undefined;
  /** Whether the message goes from the role that calls to the role that answers. Between peers that is not known. */
  readonly isRequest: boolean | undefined;
}

export interface Interruption {
  /** Whether it does most of its harm at once. The others do theirs by outlasting something. */
  readonly isSudden: boolean;
  /** How often it is chosen, against the others. It is 0 where it cannot strike. */
  weight(exchange: Exchange): number;
  /** Strikes for `lengthMs`. Returns the message's fate, unless that is left to the network. */
  strike(exchange: Exchange, lengthMs: number): number | undefined;
}

/** A late request acts on what is no longer so. */
const STALL: Interruption = {
  isSudden: false,
  weight: ({ to, isRequest }) => (to ? (isRequest ? 14 : 6) : 0),
  strike: (_, lengthMs) => lengthMs,
};

/** A lost answer leaves its caller unsure of what was done. */
function reset({ cluster: { legal } }: Nemesis): Interruption {
  return {
    isSudden: true,
    weight: ({ from, to, isRequest }) =>
      to && mayDrop(legal.assumptions, from.member, to.member) ? (isRequest ? 2 : 5) : 0,
    strike: () => SEVERED,
  };
}

/** The interruptions that this run's faults allow. Those that the user had to name weigh the most. */
export function interruptionsOf(nemesis: Nemesis): Interruption[] {
  const { random, cluster, crashes } = nemesis;
  const cutOff = (fault: 'pause' | 'crash' | 'partition' | 'clog', weight: number): Interruption | false =>
    nemesis.may(fault) && { ...atOneEnd(nemesis, weight, drawCutOffs(nemesis, [fault])), isSudden: fault === 'crash' };
  const sudden = (weight: number, strike: (node: Node) => void, isFit?: (node: Node) => boolean): Interruption =>
    atOneEnd(nemesis, weight, (node) => void strike(node), isFit);
  return [
    nemesis.mayStall() && STALL,
    nemesis.may('drop') && reset(nemesis),
    cutOff('pause', 3),
    cutOff('crash', 3),
    cutOff('partition', 2),
    cutOff('clog', 1),
    nemesis.may('crash') && sudden(1, (node) => crashes.strike(node)),
    nemesis.may('clock') && sudden(0.5, (node) => skewClock(nemesis, node)),
    nemesis.may('kill') && sudden(12, (node) => (random.chance(0.6) ? killNow : killAmidStep)(nemesis, node)),
    nemesis.may('deploy') &&
      sudden(
        20,
        (node) => cluster.deploy(node),
        (node) => mayDeploy(nemesis, node),
      ),
  ].filter((interruption) => interruption !== false);
}

/** Strikes the sender or the receiver, once the sender's handler has returned. `begin` gives the fault's undoing. */
function atOneEnd(
  { random, scheduler, victims }: Nemesis,
  weight: number,
  begin: (node: Node) => (() => void) | undefined,
  isFit: (node: Node) => boolean = () => true,
): Interruption {
  const endsOf = ({ from, to }: Exchange): Node[] =>
    victims.filter((node) => (node === from || node === to) && isFit(node));
  return {
    isSudden: true,
    weight: (exchange) => (endsOf(exchange).length > 0 ? weight : 0),
    strike(exchange, lengthMs) {
      const victim = random.pick(endsOf(exchange));
      scheduler.after(0, () => {
        const undo = isFit(victim) && begin(victim);
        if (undo) scheduler.after(lengthMs, undo);
      });
      return undefined;
    },
  };
}
