/** The rules of Scylla's Paxos that its flaws replace. */
import type { Request } from '../../sim/index.ts';
import type { Data, Proposal, Refusal, Report, Row } from './messages.ts';

/** What to commit once a majority has accepted, and what to tell the client then. Without an answer, it starts over. */
export interface RoundOutcome {
  readonly update: Data | null;
  readonly answer?: { readonly value: unknown };
}

export interface Rules {
  /** Whether a replica acts on a commit. */
  heeds(commit: Proposal, row: Row): boolean;
  /** Whether a committed write replaces a replica's data. */
  overwrites(update: Data, data: Data): boolean;
  /** How data is marked when stored, and so which of two replicas' data a coordinator takes for the newer. */
  readonly version: {
    stamp(update: Data, replaced: Data): Data;
    of(data: Data): number;
  };
  /** The proposal, if any, that must be finished before a new one is made. */
  unfinished(accepted: Proposal, committed: Proposal): Proposal | undefined;
  /** How a round that finishes another's proposal ends. */
  recovery(recovered: Proposal, request: Request, ballot: number): RoundOutcome;
  /** The replicas that must get the top commit before a new proposal is made. */
  behind(reports: readonly Report[], committed: Proposal): readonly Report[];
  /** Whether an answer must wait for a majority to accept its update. */
  needsAccepts(update: Data | null): boolean;
  /** Whether a write that was proposed can never take effect. */
  hadNoEffect(refusals: readonly Refusal[], replicas: number): boolean;
}

export const RULES: Rules = {
  heeds: () => true,
  overwrites: (update, data) => update.timestamp > data.timestamp,
  version: { stamp: (update) => update, of: (data) => data.timestamp },
  unfinished: (accepted, committed) => (accepted.ballot > committed.ballot ? accepted : undefined),
  recovery: ({ update }) => ({ update }),
  behind: (reports, committed) => reports.filter((report) => report.committed.ballot < committed.ballot),
  needsAccepts: () => true,
  hadNoEffect: (refusals, replicas) => refusals.length === replicas && refusals.every((one) => one.neverAccepted),
};
