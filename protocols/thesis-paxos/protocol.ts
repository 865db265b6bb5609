import { defineProtocol, type Protocol } from '../../sim/index.ts';
import { consensusWorkload } from '../workloads/consensus.ts';
import { acceptor, learner, proposer } from './actors.ts';
import { RULES, type Rules, type ThesisMessage } from './rules.ts';

export function thesisPaxos(name: string, description: string, rules: Rules, defaultAcceptors = 3): Protocol {
  return defineProtocol({
    name,
    description,
    options: { acceptors: defaultAcceptors, proposers: 2, learners: 2 },
    build: ({ acceptors, proposers, learners }) => ({
      roles: {
        proposers: { count: proposers, actor: proposer(rules, proposers, rules.quorum(acceptors)) },
        acceptors: { count: acceptors, actor: acceptor(rules) },
        learners: { count: learners, actor: learner(rules, rules.quorum(acceptors)) },
      },
      workload: consensusWorkload({ proposers: 'proposers', deciders: 'learners' }),
      sometimes: ['adopted a value'],
      describe,
      ballotOf: (message: ThesisMessage) => message.ballot,
    }),
  });
}

export const PAXOS_THREE_FIELD = thesisPaxos(
  'paxos-three-field',
  'Paxos with proposers, acceptors and learners; a promise names the ballot that it answers',
  RULES,
);

function describe(message: ThesisMessage): string {
  if (message.type === 'prepare') return `prepare(${message.ballot})`;
  if (message.type !== 'promise') return `${message.type}(${message.ballot}, ${message.value})`;
  const vote = message.vote.value === null ? 'no vote' : `voted ${message.vote.value} in ${message.vote.ballot}`;
  return `promise(${message.ballot === undefined ? '' : `${message.ballot}, `}${vote})`;
}
