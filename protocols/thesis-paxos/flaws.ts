import type { Flaw } from '../entry.ts';
import { PAXOS_THREE_FIELD, thesisPaxos } from './protocol.ts';
import { RULES, type Rules } from './rules.ts';

function flaw(name: string, description: string, rule: Partial<Rules>, acceptors?: number): Flaw {
  const protocol = thesisPaxos(name, description, { ...RULES, ...rule }, acceptors);
  return { ...protocol, flawOf: PAXOS_THREE_FIELD.name, breaks: 'agreement' };
}

export const THESIS_FLAWS: readonly Flaw[] = [
  flaw('paxos-two-field', 'A promise does not name its ballot, so an old one counts for a new ballot', {
    promise: { make: (_ballot, vote) => ({ type: 'promise', vote }), answers: () => true },
  }),
  flaw('paxos-three-field+value-learner', 'Learners count equal values across ballots', {
    agree: (a, b) => a.value === b.value,
  }),
  flaw(
    'paxos-three-field+half-quorum',
    'Half of the acceptors, rounded up, make a quorum',
    { quorum: (acceptors) => Math.ceil(acceptors / 2) },
    4,
  ),
];
