import { defineProtocol, InputError, type Protocol } from '../../sim/index.ts';
import { idsOf } from '../family/members.ts';
import { judgedAsConsensus } from '../family/system.ts';
import { describeVote } from '../family/vote.ts';
import { participant } from './actor.ts';
import { ORDERS, type Order, RULES, type Rules, type StateMessage } from './rules.ts';

/** `values` is how many each node's client offers, one after another. */
export type Defaults = { readonly nodes?: number; readonly values?: number };

export function tpaxos(name: string, description: string, rules: Rules, defaults: Defaults = {}): Protocol {
  return defineProtocol({
    name,
    description,
    options: { nodes: 3, order: 'accept-first', values: 1, ...defaults },
    build: ({ nodes, order, values }) => ({
      roles: { nodes: { count: nodes, actor: participant(rules, orderNamed(order)) } },
      ...judgedAsConsensus({ majorityOf: idsOf('n', nodes) }, { values }),
      sometimes: ['adopted a value', 'refused a vote'],
      describe: ({ mine }: StateMessage) => `state(promised ${mine.promised}, ${describeVote(mine.vote)})`,
      ballotOf: ({ mine }: StateMessage) => mine.promised,
    }),
  });
}

export const TPAXOS = tpaxos('tpaxos', "PaxosStore's Paxos: symmetric nodes that exchange one type of message", RULES);

function orderNamed(name: string): Order {
  if (Object.hasOwn(ORDERS, name)) return ORDERS[name]!;
  throw new InputError(`there is no order ${JSON.stringify(name)}. Choose ${Object.keys(ORDERS).join(' or ')}.`);
}
