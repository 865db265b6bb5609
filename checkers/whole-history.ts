/** The checkers that judge a history as a whole, by name. A model of linearizability goes in `models/` instead. */
import { type History, isClient } from '../history/operation.ts';
import type { Checker } from '../history/verdict.ts';
import { checkConsensus } from './consensus.ts';
import { checkVoting } from './voting/index.ts';

interface WholeHistoryChecker {
  readonly check: Checker;
  /** Whether a history is plainly meant for this checker. Without it, the checker runs only when it is named. */
  readonly recognizes?: (history: History) => boolean;
}

/** What `check --model` offers beside the models of linearizability. */
export const WHOLE_HISTORY_CHECKERS: Readonly<Record<string, WholeHistoryChecker>> = {
  consensus: {
    check: checkConsensus,
    recognizes: (history) => history.some((line) => (line.f === 'propose' || line.f === 'decide') && isClient(line)),
  },
  voting: { check: checkVoting },
};
