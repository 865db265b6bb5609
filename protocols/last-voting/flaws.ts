import type { Flaw } from '../entry.ts';
import { LAST_VOTING, lastVoting } from './protocol.ts';
import { RULES, type Rules } from './rules.ts';

function flaw(name: string, description: string, rule: Partial<Rules>): Flaw {
  const protocol = lastVoting(`last-voting+${name}`, description, { ...RULES, ...rule });
  return { ...protocol, flawOf: LAST_VOTING.name, breaks: 'agreement' };
}

export const LAST_VOTING_FLAWS: readonly Flaw[] = [
  flaw('open-rounds', 'Estimates from an old phase are counted', {
    isClosed: (message, phase) => message.type !== 'estimate' && message.phase < phase,
  }),
  flaw('amnesia', 'A crash loses the estimate and its timestamp', {
    stored: ({ phase }) => ({ phase, x: null, ts: 0 }),
  }),
];
