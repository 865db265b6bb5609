/**
 * Checks transactions against a consistency model, by the method of Elle (Kingsbury and Alvaro, VLDB 2020) and the
 * definitions of Adya. It infers only dependencies that the history proves, and looks for cycles that the model forbids.
 */
import { InputError } from '../../history/input-error.ts';
import { entryAt, type History, type Locate } from '../../history/operation.ts';
import { type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';
import { Analysis, type Anomaly } from './analysis.ts';
import { CONSISTENCY_MODELS, type ConsistencyModel, isAtLeast, strongestOf } from './consistency-models.ts';
import { findCycles } from './cycles.ts';
import { analyzeLists } from './list-append.ts';
import { analyzeRegisters } from './rw-register.ts';
import type { TransactionKind } from './steps.ts';
import { OK, Transactions } from './transactions.ts';

export interface TransactionOptions {
  /** The history must meet all of these. Default: `strict-serializable`. */
  readonly consistencyModels?: readonly ConsistencyModel[];
  /** The value of a register that was never written. Default: null. */
  readonly initial?: unknown;
  /** Names a position in the history, for messages. */
  readonly locate?: Locate;
}

/** Gives one violation for each kind of anomaly found, gravest first. Throws an InputError for a malformed history. */
export function checkTransactions(
  history: History,
  kind: TransactionKind,
  options: TransactionOptions = {},
): Judgement {
  const { consistencyModels, initial, locate = entryAt } = options;
  const model = strongestOf(consistencyModels);
  if (kind === 'list-append' && initial != null && !(Array.isArray(initial) && initial.length === 0)) {
    throw new InputError('list-append takes no initial value, since every list starts empty.');
  }
  const transactions = new Transactions(history, kind, locate);
  if (!transactions.outcome.includes(OK)) return unknown('no transaction committed, so nothing was tested');
  const { anomalies, doubt } = analyze(transactions, model, initial);
  if (anomalies.length === 0) return doubt === undefined ? VALID : unknown(doubt);
  const all = model === 'read-uncommitted' ? anomalies : withDirtyReadsAllowed(transactions, anomalies, initial);
  return judgementOf(
    all
      .sort((a, b) => CONSISTENCY_MODELS.indexOf(a.breaks) - CONSISTENCY_MODELS.indexOf(b.breaks))
      .map(({ breaks, ...violation }) => ({
        ...violation,
        kind: 'safety',
        rulesOut: CONSISTENCY_MODELS.filter((other) => isAtLeast(other, breaks)),
      })),
  );
}

function analyze(transactions: Transactions, model: ConsistencyModel, initial: unknown) {
  const analysis = new Analysis(transactions, model);
  if (transactions.kind === 'list-append') analyzeLists(analysis);
  else analyzeRegisters(analysis, initial);
  if (model === 'strict-serializable') analysis.addRealTime();
  return { anomalies: [...analysis.anomalies, ...findCycles(analysis)], doubt: analysis.doubt };
}

/**
 * The stronger models take an indeterminate transaction that was read to have committed. Under read uncommitted it may
 * have aborted, so an anomaly rules that model out only if it is found again without the assumption.
 */
function withDirtyReadsAllowed(transactions: Transactions, anomalies: Anomaly[], initial: unknown): Anomaly[] {
  if (!anomalies.some(({ breaks }) => !isAtLeast(breaks, 'snapshot-isolation'))) return anomalies;
  const certain = analyze(transactions, 'read-uncommitted', initial).anomalies;
  const others = anomalies.filter(({ property }) => !certain.some((one) => one.property === property));
  return [
    ...certain,
    ...others.map((one): Anomaly => (one.breaks === 'read-uncommitted' ? { ...one, breaks: 'read-committed' } : one)),
  ];
}
