import { votingChecker } from '../../checkers/voting/index.ts';
import type { Quorums } from '../../checkers/voting/quorums.ts';
import type { System } from '../../sim/index.ts';
import { type ConsensusWorkloadOptions, consensusWorkload } from '../workloads/consensus.ts';

/**
 * The workload and checkers that every consensus protocol here shares.
 *
 * For the voting checker, a node records a `promise` or a `vote` right after syncing it to disk, and a `proposal` right
 * before sending it. A crash then cannot undo a fact that is in the history, and no message can leave without its fact.
 */
export function judgedAsConsensus(
  quorums: Quorums,
  roles?: ConsensusWorkloadOptions,
): Pick<System, 'workload' | 'checkers' | 'facts'> {
  return { workload: consensusWorkload(roles), checkers: [votingChecker], facts: { quorums } };
}
