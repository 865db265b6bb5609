import { type Quorums, quorumSystem } from '../../checkers/voting/quorums.ts';
import { defineProtocol, InputError, type Json, type Message, type Protocol } from '../../sim/index.ts';
import { learner } from '../family/learner.ts';
import { idsOf, majorityOf } from '../family/members.ts';
import { judgedAsConsensus } from '../family/system.ts';
import { sameVote, type Vote } from '../family/vote.ts';
import { acceptor, proposer } from './actors.ts';
import { RULES, type Rules, TUPLE_RULES } from './rules.ts';
import { describe } from './wire.ts';

export function paxos<Sent extends Message>(name: string, description: string, rules: Rules<Sent>): Protocol {
  const { decode } = rules.wire;
  const voteIn = (message: Sent): Vote => {
    const { ballot, value } = decode(message) as Vote;
    return { ballot, value };
  };
  return defineProtocol({
    name,
    description,
    options: { acceptors: 3, proposers: 2, learners: 2, quorums: null as Json },
    build({ acceptors, proposers, learners, quorums }) {
      const ids = idsOf('a', acceptors);
      const isQuorum = quorumTest(quorums, ids);
      return {
        roles: {
          proposers: { count: proposers, actor: proposer(rules, proposers, isQuorum) },
          acceptors: { count: acceptors, actor: acceptor(rules) },
          learners: { count: learners, actor: learner({ voteIn, agree: sameVote, isQuorum }) },
        },
        ...judgedAsConsensus((quorums as Quorums | null) ?? { majorityOf: ids }, { deciders: 'learners' }),
        sometimes: ['adopted a value', 'ignored an old promise', 'voted without a 1a'],
        describe: (message: Sent) => describe(decode(message)),
        ballotOf: (message: Sent) => decode(message).ballot,
      };
    },
  });
}

export const PAXOS = paxos('paxos', "Lamport's Paxos, with phases 1a, 1b, 2a and 2b and any quorum system", RULES);

export const PAXOS_TUPLE = paxos('paxos-tuple', 'Paxos with tuples for messages', TUPLE_RULES);

/** Majorities, unless quorums are given. Those must meet the specification's QuorumAssumption. */
function quorumTest(quorums: Json, acceptors: readonly string[]): (members: readonly string[]) => boolean {
  if (quorums === null) return (members) => members.length >= majorityOf(acceptors.length);
  if (!Array.isArray(quorums)) throw new InputError('the quorums must be a list, such as [["a1","a2"],["a2","a3"]].');
  const { places, disjoint, isQuorum } = quorumSystem(quorums);
  const stranger = [...places.keys()].find((id) => !acceptors.includes(id));
  if (stranger !== undefined) {
    const known = acceptors.join(', ') || 'none';
    throw new InputError(
      `a quorum names ${JSON.stringify(stranger)}, but the acceptors are ${known}. Name only those.`,
    );
  }
  if (disjoint) throw new InputError(`${disjoint}. Give every two quorums an acceptor in common.`);
  return isQuorum;
}
