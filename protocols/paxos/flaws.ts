import type { Flaw } from '../entry.ts';
import { PAXOS, PAXOS_TUPLE, paxos } from './protocol.ts';
import { RULES, type Rules, TUPLE_RULES } from './rules.ts';
import type { PaxosMessage } from './wire.ts';

function flaw(name: string, description: string, rule: Partial<Rules<PaxosMessage>>, breaks = 'agreement'): Flaw {
  return { ...paxos(`paxos+${name}`, description, { ...RULES, ...rule }), flawOf: PAXOS.name, breaks };
}

export const PAXOS_FLAWS: readonly Flaw[] = [
  flaw('vote-without-promise', 'Voting does not raise the promise', { promiseAfterVote: (promised) => promised }),
  flaw('unsynced-reply', 'An acceptor answers before its disk write is synced', {
    syncAndAnswer(disk, answer) {
      answer();
      disk.sync();
    },
  }),
  flaw('ballot-reuse', 'A proposer forgets its ballot in a crash', { lastBallot: () => 0 }),
  flaw('double-count', 'Promises are counted, not their senders', {
    tally: (promisers, sender) => promisers.push(sender),
  }),
  flaw('no-retry', 'A proposer gives up after one ballot', { retries: false }, 'termination'),
];

export const VALUE_GUARD: Flaw = {
  ...paxos('paxos-tuple+value-guard', 'The once-per-ballot guard reads the value slot, as specified', {
    ...TUPLE_RULES,
    closes: (sent, ballot) => sent[2] === ballot,
  }),
  flawOf: PAXOS_TUPLE.name,
  breaks: 'agreement',
};
