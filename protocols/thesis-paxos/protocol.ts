import { defineProtocol, type Protocol } from '../../sim/index.ts';
import { learner } from '../family/learner.ts';
import { idsOf } from '../family/members.ts';
import { judgedAsConsensus } from '../family/system.ts';
import { describeVote, type Vote } from '../family/vote.ts';
import { acceptor, proposer } from './actors.ts';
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
        learners: { count: learners, actor: thesisLearner(rules, rules.quorum(acceptors)) },
      },
      // The checker is told of majorities, whatever the rules take for a quorum.
      ...judgedAsConsensus({ majorityOf: idsOf('a', acceptors) }, { deciders: 'learners' }),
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

function thesisLearner(rules: Rules, quorum: number) {
  return learner({
    voteIn: ({ ballot, value }: ThesisMessage & Vote) => ({ ballot, value }),
    agree: rules.agree,
    isQuorum: (voters) => voters.length >= quorum,
  });
}

function describe(message: ThesisMessage): string {
  if (message.type === 'prepare') return `prepare(${message.ballot})`;
  if (message.type !== 'promise') return `${message.type}(${message.ballot}, ${message.value})`;
  return `promise(${message.ballot === undefined ? '' : `${message.ballot}, `}${describeVote(message.vote)})`;
}
