/** The checkers that judge a history as a whole, by name. A model of linearizability goes in `models/` instead. */
import { type History, isClient } from '../history/operation.ts';
import type { Judgement } from '../history/verdict.ts';
import { checkConsensus } from './consensus.ts';
import { JEPSEN_CHECKERS } from './jepsen/index.ts';
import type { JepsenOptions } from './jepsen/operations.ts';
import { checkTransactions, type TransactionOptions } from './transactions/index.ts';
import { transactionKindOf } from './transactions/steps.ts';
import { checkVoting } from './voting/index.ts';

export type WholeHistoryCheck = (history: History, options?: JepsenOptions & TransactionOptions) => Judgement;

interface WholeHistoryChecker {
  readonly check: WholeHistoryCheck;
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
  'list-append': {
    check: (history, options) => checkTransactions(history, 'list-append', options),
    recognizes: (history) => transactionKindOf(history, { needsWrite: true }) === 'list-append',
  },
  'rw-register': { check: (history, options) => checkTransactions(history, 'rw-register', options) },
  ...JEPSEN_CHECKERS,
};
