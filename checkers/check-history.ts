/** Checks a history from anywhere, for the command and the library alike: decides how to read it, and then judges it. */
import { InputError } from '../history/input-error.ts';
import { type History, isClient, type Locate } from '../history/operation.ts';
import type { StrayField } from '../history/read/stray-fields.ts';
import { unknown } from '../history/verdict.ts';
import { type ChosenChecker, chooseByConsistency, inferChecker } from './choose-checker.ts';
import { hasTuples } from './jepsen/operations.ts';
import { judge } from './linearizability/judge.ts';
import { mustBeTuples } from './linearizability/tuples.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from './linearizability/types.ts';
import { refuseMisplacedValues } from './misplaced-values.ts';
import type { Model } from './models/model.ts';
import { notesOn } from './notes.ts';
import type { ConsistencyModel } from './transactions/consistency-models.ts';
import { isTransactionKind } from './transactions/steps.ts';

export interface CheckOptions extends Omit<LinearizabilityOptions, 'model'> {
  /** Default: inferred from each history. */
  readonly checker?: ChosenChecker;
  /** A history that would be valid is unknown if it has fewer successful operations than this. */
  readonly minOk?: number;
  readonly negativeBalances?: boolean;
  readonly consistencyModels?: readonly ConsistencyModel[];
}

export interface CheckedHistory {
  /** The history, with the names of its operations spelled as the model spells them. */
  readonly history: History;
  readonly model: string;
  /** Whether its values were taken as `[key, value]` tuples. */
  readonly independent: boolean;
  readonly judgement: LinearizabilityJudgement;
}

const TUPLES_NOTE =
  'its values were taken as [key value] tuples, as with --independent. If they are not, give --no-independent.';

export function checkHistory(
  history: History,
  strayFields: readonly StrayField[],
  options: CheckOptions,
  locate: Locate,
): CheckedHistory {
  const checker =
    chooseByConsistency(history, options.consistencyModels, options.checker) ??
    options.checker ??
    inferChecker(history, locate);
  refuseMisplacedValues(history, strayFields, checker, locate);
  try {
    const checked = checkWith(checker, history, options, locate);
    return { ...checked, judgement: withEnoughSuccesses(checked.judgement, history, options.minOk) };
  } catch (error) {
    if (options.checker || !(error instanceof InputError)) throw error;
    throw new InputError(
      `${error.message} The model ${checker.name} was inferred from the operations; --model names another.`,
    );
  }
}

function checkWith(checker: ChosenChecker, asWritten: History, options: CheckOptions, locate: Locate): CheckedHistory {
  const startMs = options.timeoutMs === undefined ? 0 : performance.now();
  const history = 'model' in checker && checker.builtIn ? inLowerCase(asWritten, checker.model) : asWritten;
  const infersTuples =
    options.independent === undefined &&
    !isTransactionKind(checker.name) &&
    ('check' in checker ? hasTuples(history) : checker.builtIn && mustBeTuples(history, options.initial));
  const independent = infersTuples || options.independent;
  const about = { history, model: checker.name, independent: independent === true };
  const notes = infersTuples ? [TUPLES_NOTE] : [];
  if ('check' in checker) {
    return { ...about, judgement: withNotes(checker.check(history, { ...options, independent, locate }), notes) };
  }
  const given = { ...options, independent, model: checker.model };
  const judgement = judge(history, { ...given, everyKey: true }, locate);
  const timeoutMs = options.timeoutMs && options.timeoutMs - (performance.now() - startMs);
  return {
    ...about,
    judgement: withNotes(judgement, [...notes, ...notesOn(history, judgement, { ...given, timeoutMs })]),
  };
}

/** Built-in operations may be spelled `READ` or `Read`. */
function inLowerCase(history: History, { operations = [] }: Model): History {
  const isMisspelled = (f: string): boolean => !operations.includes(f) && operations.includes(f.toLowerCase());
  if (!history.some(({ f }) => isMisspelled(f))) return history;
  return history.map((line) => (isMisspelled(line.f) ? { ...line, f: line.f.toLowerCase() } : line));
}

/** A violation stands however few operations show it. */
function withEnoughSuccesses(
  judgement: LinearizabilityJudgement,
  history: History,
  minOk: number | undefined,
): LinearizabilityJudgement {
  if (judgement.verdict !== 'valid') return judgement;
  const count = history.reduce((sum, line) => sum + Number(line.type === 'ok' && isClient(line)), 0);
  if (minOk !== undefined && count < minOk) {
    const reason = `${count} ${count === 1 ? 'operation' : 'operations'} succeeded, and --min-ok asks for ${minOk}`;
    return withNotes(unknown(reason), judgement.notes ?? []);
  }
  const hasOnlyFacts = !history.some(({ type }) => type === 'invoke') && history.some(isClient);
  if (count > 0 || minOk !== undefined || hasOnlyFacts) return judgement;
  return withNotes(judgement, [
    'no operation succeeded, so there was nothing that could be wrong. With --min-ok 1, that is "unknown".',
  ]);
}

function withNotes(judgement: LinearizabilityJudgement, notes: readonly string[]): LinearizabilityJudgement {
  return notes.length === 0 ? judgement : { ...judgement, notes: [...(judgement.notes ?? []), ...notes] };
}
