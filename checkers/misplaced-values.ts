/** Refuses a history whose arguments or results stand under another field than `value`, where the checker needs them. */
import { InputError } from '../history/input-error.ts';
import type { History, Locate, Operation } from '../history/operation.ts';
import { show } from '../history/plain-data.ts';
import type { StrayField } from '../history/read/stray-fields.ts';
import type { ChosenChecker } from './choose-checker.ts';
import type { Call, Model } from './models/model.ts';

const WITHOUT_ARGUMENT = /^(read|get|dequeue|drain|generate|acquire|release|peek|pop)$/i;
const WITHOUT_RESULT = /^(write|put|append|cas|add|enqueue|transfer|acquire|release|push)$/i;

export function refuseMisplacedValues(
  history: History,
  fields: readonly StrayField[],
  checker: ChosenChecker,
  locate: Locate,
): void {
  const needsValue = (line: Operation): boolean => {
    const looks = 'model' in checker && !checker.builtIn ? looksAtValue(checker.model, line) : undefined;
    return looks ?? !(line.type === 'invoke' ? WITHOUT_ARGUMENT : WITHOUT_RESULT).test(line.f);
  };
  const misplaced = fields.filter(({ at }) => needsValue(history[at]!));
  const [first] = misplaced;
  if (!first) return;
  const names = [...new Set(misplaced.map(({ name }) => show(name)))];
  throw new InputError(
    `${locate(first.at)}: this ${history[first.at]!.f} has no "value", and Squall does not read ${names.join(' or ')}. ` +
      'Put both arguments and results in "value", or give "value": null where there is none.',
  );
}

/** Whether a user's model uses the value of such a line: whether it fails, or steps differently, with another one. */
function looksAtValue(model: Model, { type, f }: Operation): boolean | undefined {
  const outcome = (value: unknown): string => {
    const call: Call = {
      f,
      input: null,
      output: null,
      indeterminate: false,
      [type === 'invoke' ? 'input' : 'output']: value,
    };
    const next = model.step(model.initial, call);
    return next === undefined ? 'impossible' : show(next, Infinity);
  };
  try {
    const plain = outcome(null);
    if ([model.initial, 0, 1, 'other'].some((value) => outcome(value) !== plain)) return true;
    if (plain !== 'impossible' || type === 'invoke') return false;
  } catch {
    // The model needs more than these values. The answer is undefined, and the caller goes by the operation's name.
  }
  return undefined;
}
