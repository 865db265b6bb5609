// The public `checkers`: the parts that the built-in protocols judge themselves with.
import * as own from '../checkers/index.ts';
import { withoutImpliedKinds } from '../store/implied-kinds.ts';

export {
  type Condition,
  conditionalRegister,
  meets,
  OPERATORS,
  type Quorums,
  quorumSystem,
} from '../checkers/index.ts';

/** Judges `propose` and `decide` facts for agreement, validity, integrity and termination. */
export const consensusChecker: typeof own.consensusChecker = (history) =>
  withoutImpliedKinds(own.consensusChecker(history));

/** Judges `quorums`, `promise`, `proposal` and `vote` facts by the invariants of Paxos's proof. */
export const votingChecker: typeof own.votingChecker = (history) => withoutImpliedKinds(own.votingChecker(history));

/** Decides whether the operations of a history could have happened one at a time. Facts are ignored. */
export const checkLinearizability: typeof own.checkLinearizability = (history, options) =>
  withoutImpliedKinds(own.checkLinearizability(history, options));
