import { defineProtocol, type Protocol } from '../../sim/index.ts';
import { idsOf } from '../family/members.ts';
import { judgedAsConsensus } from '../family/system.ts';
import { participant } from './actor.ts';
import { type RoundMessage, RULES, type Rules } from './rules.ts';

export function lastVoting(name: string, description: string, rules: Rules): Protocol {
  return defineProtocol({
    name,
    description,
    options: { nodes: 3 },
    build: ({ nodes }) => ({
      roles: { nodes: { count: nodes, actor: participant(rules) } },
      ...judgedAsConsensus({ majorityOf: idsOf('n', nodes) }),
      sometimes: ['picked an earlier pick', 'dropped a message of a closed round', 'skipped a phase'],
      describe,
      ballotOf: (message: RoundMessage) => message.phase,
    }),
  });
}

export const LAST_VOTING = lastVoting(
  'last-voting',
  'Paxos in the heard-of model: four rounds a phase, with a rotating coordinator',
  RULES,
);

function describe(message: RoundMessage): string {
  if (message.type === 'estimate') return `estimate(${message.phase}, ${message.x}, ts ${message.ts})`;
  return `${message.type}(${message.phase}${'value' in message ? `, ${message.value}` : ''})`;
}
