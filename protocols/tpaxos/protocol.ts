import { defineProtocol, InputError, type Protocol } from '../../sim/index.ts';
import { idsOf } from '../family/members.ts';
import { judgedAsConsensus } from '../family/system.ts';
import { describeVote } from '../family/vote.ts';
import { participant } from './actor.ts';
import { ORDERS, type Order, RULES, type Rules, type StateMessage } from './rules.ts';

export function tpaxos(name: string, description: string, rules: Rules, defaultNodes = 3): Protocol {
  return defineProtocol({
    name,
    description,
    options: { nodes: defaultNodes, order: 'accept-first' },
    build: ({ nodes, order }) => ({
      roles: { nodes: { count: nodes, actor: participant(rules, orderNamed(order)) } },
      ...judgedAsConsensus({ majorityOf: idsOf('n', nodes) }),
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
