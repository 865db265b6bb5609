import { votingChecker } from '../../checkers/voting/index.ts';
import type { Quorums } from '../../checkers/voting/quorums.ts';
import type { System } from '../../sim/index.ts';
import { type ConsensusWorkloadOptions, consensusWorkload } from '../workloads/consensus.ts';

/**
 * How every consensus protocol here is driven and judged. For the voting checker, a node records a `promise` or a
 * `vote` right after the sync that makes it last, and a `proposal` right before it is sent. A crash can then neither
 * undo what the history holds, nor let out a message that the history lacks.
 */
export function judgedAsConsensus(
  quorums: Quorums,
  roles?: ConsensusWorkloadOptions,
): Pick<System, 'workload' | 'checkers' | 'facts'> {
  return { workload: consensusWorkload(roles), checkers: [votingChecker], facts: { quorums } };
}
