import type { Flaw } from '../entry.ts';
import { type Defaults, TPAXOS, tpaxos } from './protocol.ts';
import { RULES, type Rules } from './rules.ts';

function flaw(name: string, description: string, rule: Partial<Rules>, defaults: Defaults): Flaw {
  const protocol = tpaxos(`tpaxos+${name}`, description, { ...RULES, ...rule }, defaults);
  return { ...protocol, flawOf: TPAXOS.name, breaks: 'agreement' };
}

export const TPAXOS_FLAWS: readonly Flaw[] = [
  flaw('reissue', 'A node may issue a second value in one ballot', { isFirstIssue: () => true }, { values: 2 }),
  flaw(
    'no-promise-guard',
    'A node may issue a value below its own promise',
    { keepsPromise: () => true },
    { nodes: 5 },
  ),
];
