import type { Condition } from '../../checkers/models/conditional-register.ts';
import type { Flaw } from '../entry.ts';
import { majorityOf } from '../family/members.ts';
import type { Data } from './messages.ts';
import { SCYLLA_PAXOS, scyllaPaxos } from './protocol.ts';
import { RULES, type Rules } from './rules.ts';

type Counted = Data & { readonly count?: number };

const counterVersion: Rules['version'] = {
  stamp: ({ value, timestamp }, replaced: Counted): Counted => ({ value, timestamp, count: (replaced.count ?? 0) + 1 }),
  of: (data: Counted) => data.count ?? 0,
};

/** The specification's Learn carries the ballot's own new value, whatever the ballot proposed. It has no reads. */
export const learnOwnValue: Rules['recovery'] = (recovered, request, ballot) => {
  if (request.f === 'read') return RULES.recovery(recovered, request, ballot);
  const isWrite = request.f === 'write';
  const value = isWrite ? (request.value as number) : (request.value as Condition)[2];
  return { update: { value, timestamp: ballot }, answer: { value: isWrite ? value : true } };
};

const skipRepair: Rules['behind'] = () => [];
const writesOnly: Rules['needsAccepts'] = (update) => update !== null;

export const AS_SPECIFIED: Rules = {
  ...RULES,
  recovery: learnOwnValue,
  heeds: (commit, row) => commit.ballot >= row.promised,
  overwrites: () => true,
  version: counterVersion,
  behind: skipRepair,
  needsAccepts: writesOnly,
};

function flaw(suffix: string, description: string, rule: Partial<Rules>, breaks = 'linearizability'): Flaw {
  const protocol = scyllaPaxos(`${SCYLLA_PAXOS.name}+${suffix}`, description, { ...RULES, ...rule });
  return { ...protocol, flawOf: SCYLLA_PAXOS.name, breaks };
}

export const SCYLLA_FLAWS: readonly Flaw[] = [
  flaw(
    'as-specified',
    "The specification's recovery, read literally: finishing another's proposal commits one's own",
    AS_SPECIFIED,
  ),
  flaw('counter-version', "Data's version is each replica's own count of writes", { version: counterVersion }),
  flaw('blind-repair', 'A late commit or repair overwrites newer data', { overwrites: () => true }),
  flaw('skip-recovery', 'An unfinished proposal is not finished first', { unfinished: () => undefined }),
  flaw('skip-commit-repair', 'Replicas that lack the top commit are not caught up', { behind: skipRepair }),
  flaw('refusal-as-failure', 'A write that a majority refused is reported as not applied', {
    hadNoEffect: (refusals, replicas) => refusals.length >= majorityOf(replicas),
  }),
  flaw(
    'no-empty-proposal',
    'Reads and failed conditions skip the accept round',
    { needsAccepts: writesOnly },
    'strict-linearizability',
  ),
];
