/**
 * Elle's other names for consistency models. Each lies between two of the five that Squall checks in full. It forbids
 * all that the weaker one does, and some of the anomalies that the stronger one finds.
 */
import type { History } from '../../history/operation.ts';
import { combine, type Judgement, judgementOf, unknown, VALID } from '../../history/verdict.ts';
import { CONSISTENCY_MODELS, type ConsistencyModel, checkModelNames } from './consistency-models.ts';
import { checkTransactions } from './index.ts';
import type { TransactionKind } from './steps.ts';

interface Bounds {
  readonly weaker: ConsistencyModel;
  readonly stronger?: ConsistencyModel;
  readonly forbids?: readonly string[];
  /** The model forbids cycles that are not searched for apart. If the stronger model has one, the verdict is open. */
  readonly hasCycles?: true;
}

const [UNCOMMITTED, COMMITTED, SNAPSHOT, SERIALIZABLE, STRICT] = CONSISTENCY_MODELS;
const ATOMIC: Bounds = { weaker: COMMITTED, stronger: SNAPSHOT, forbids: ['internal'] };
const NO_LOST_UPDATE: Bounds = { weaker: COMMITTED, stronger: SNAPSHOT, forbids: ['lost-update'] };
const CONSISTENT_VIEW: Bounds = { ...NO_LOST_UPDATE, forbids: ['lost-update', 'G-single'], hasCycles: true };

const timed = (weaker: ConsistencyModel, ...cycles: string[]): Bounds => ({
  weaker,
  stronger: STRICT,
  forbids: cycles.map((cycle) => `${cycle}-realtime`),
  hasCycles: true,
});

const MODELS: Readonly<Record<string, Bounds>> = {
  ...Object.fromEntries(CONSISTENCY_MODELS.map((weaker) => [weaker, { weaker }])),
  'monotonic-atomic-view': { weaker: COMMITTED },
  'monotonic-view': { weaker: COMMITTED },
  'monotonic-snapshot-read': { weaker: COMMITTED },
  'cursor-stability': NO_LOST_UPDATE,
  'read-atomic': ATOMIC,
  'causal-cerone': ATOMIC,
  prefix: ATOMIC,
  'parallel-snapshot-isolation': { ...ATOMIC, forbids: ['internal', 'lost-update'] },
  'consistent-view': CONSISTENT_VIEW,
  'forward-consistent-view': CONSISTENT_VIEW,
  'update-serializable': CONSISTENT_VIEW,
  // These differ from serializability only in predicates and blind writes, which no anomaly here depends on.
  'repeatable-read': { weaker: SERIALIZABLE },
  'conflict-serializable': { weaker: SERIALIZABLE },
  'strong-session-read-uncommitted': timed(UNCOMMITTED),
  'strong-session-read-committed': timed(COMMITTED),
  'strong-session-snapshot-isolation': timed(SNAPSHOT),
  'strong-session-serializable': timed(SERIALIZABLE),
  'strong-read-uncommitted': timed(UNCOMMITTED, 'G0'),
  'strong-read-committed': timed(COMMITTED, 'G0', 'G1c'),
  'strong-snapshot-isolation': timed(SNAPSHOT, 'G0', 'G1c', 'G-single', 'G-nonadjacent'),
  'strong-serializable': { weaker: STRICT },
};

/** A checker for a list of Elle's models, all of which must hold. Throws an InputError for a name that is not known. */
export function transactionChecker(kind: TransactionKind, models: readonly string[]): (history: History) => Judgement {
  checkModelNames(models, Object.keys(MODELS));
  return (history) => {
    const check = (...consistencyModels: ConsistencyModel[]): Judgement =>
      checkTransactions(history, kind, { consistencyModels });
    let whole = check(...models.map((name) => MODELS[name]!.weaker));
    for (const name of models) {
      const { stronger } = MODELS[name]!;
      if (stronger && whole.verdict !== 'invalid') whole = combine(whole, narrowed(name, check(stronger)));
    }
    return whole;
  };
}

/** What the stronger model's anomalies mean for the model `name`. */
function narrowed(name: string, { violations }: Judgement): Judgement {
  const { stronger, forbids = [], hasCycles } = MODELS[name]!;
  const forbidden = violations.filter(({ property }) => forbids.includes(property));
  if (forbidden.length > 0) return judgementOf(forbidden);
  const cyclic = hasCycles && violations.find(({ cycle }) => cycle);
  if (!cyclic) return VALID;
  return unknown(
    `the history has ${cyclic.property}, so it is not ${stronger}, and Squall cannot tell if it is ${name}`,
  );
}
