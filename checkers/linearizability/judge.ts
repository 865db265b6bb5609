import { InputError } from '../../history/input-error.ts';
import type { History, Locate } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { unknown, VALID } from '../../history/verdict.ts';
import { withCheckedAnswers } from '../models/answers.ts';
import { MODELS, unfitInitial } from '../models/index.ts';
import type { Model } from '../models/model.ts';
import { Budget, LimitReached } from './budget.ts';
import { Calls } from './calls.ts';
import { explain } from './explain.ts';
import { searchKeys } from './search/keys.ts';
import { mergeOrders } from './search/order.ts';
import { TUNING } from './search/search.ts';
import type { Problem } from './search/timeline.ts';
import { looksLikeTuples } from './tuples.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from './types.ts';

/** `checkLinearizability`, with a choice of how its messages name a place in the history. */
export function judge(
  history: History,
  options: LinearizabilityOptions & Pick<Problem, 'everyKey'>,
  locate: Locate,
  tuning = TUNING,
): LinearizabilityJudgement {
  const model = resolveModel(options.model);
  if (options.independent === undefined && BUILT_IN.includes(model)) refuseTuples(history, locate);
  const calls = new Calls(history, model, options.independent === true, locate);
  const initial = options.initial === undefined ? model.initial : options.initial;
  const wanted = unfitInitial(model, initial);
  if (wanted !== undefined) throw new InputError(`--initial must be ${wanted} for this model, not ${show(initial)}.`);
  const problem = {
    calls,
    initial,
    strict: options.strict === true,
    budget: new Budget(options),
    everyKey: options.everyKey,
  };
  let doubt = '';
  try {
    const keys = calls.byKey(problem.budget);
    const found = searchKeys(problem, keys, tuning);
    const [first] = found.failures;
    if (!first) return { verdict: 'valid', violations: VALID.violations, order: mergeOrders(found.orders) };
    if (!problem.strict) return explain(problem, found);
    // The strict rule is tried first, because what passes it passes the ordinary one.
    doubt = `; the strict rule breaks at ${locate(first.culprit.deadline)}, but the ordinary one is undecided`;
    const ordinary = { ...problem, strict: false };
    const worse = searchKeys(ordinary, keys, tuning);
    if (worse.failures.length === 0) return explain(problem, found);
    const reported = new Set(worse.failures.map(({ key }) => key));
    return explain(ordinary, worse, options.everyKey ? found.failures.filter(({ key }) => !reported.has(key)) : []);
  } catch (error) {
    if (error instanceof LimitReached) return unknown(error.reason + doubt);
    throw error;
  }
}

const BUILT_IN = Object.values(MODELS);

function resolveModel(model: LinearizabilityOptions['model']): Model {
  if (typeof model !== 'string') return BUILT_IN.includes(model) ? model : withCheckedAnswers(model);
  if (Object.hasOwn(MODELS, model)) return MODELS[model];
  throw new InputError(`There is no model ${show(model)}. Choose from: ${Object.keys(MODELS).join(', ')}.`);
}

function refuseTuples(history: History, locate: Locate): void {
  if (looksLikeTuples(history) !== 'surely') return;
  const at = history.findIndex(({ type, value }) => type === 'invoke' && Array.isArray(value));
  throw new InputError(
    `${locate(at)}: the values look like Jepsen's [key value] tuples, such as ${show(history[at]!.value)}. ` +
      'Give --independent, or --no-independent if they are plain values.',
  );
}
