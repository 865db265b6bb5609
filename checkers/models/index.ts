/**
 * The built-in models of linearizability, by the names that `check --model` takes.
 *
 * To add one, write a `Model` in a file of this folder (`mutex.ts` is the smallest example), and list it in `ModelName`
 * and `MODELS` below. The help text in `cli/check/command.ts` and the table in `docs/checking.md` name the models too.
 * A checker that is not about linearizability goes in `../whole-history.ts`.
 */
import { isRecord } from '../../history/plain-data.ts';
import { conditionalRegister } from './conditional-register.ts';
import { kv } from './kv.ts';
import type { Model } from './model.ts';
import { multiRegister } from './multi-register.ts';
import { mutex } from './mutex.ts';
import { casRegister, register } from './register.ts';

export type ModelName = 'register' | 'cas-register' | 'kv' | 'mutex' | 'multi-register' | 'conditional-register';

export const MODELS: Readonly<Record<ModelName, Model>> = {
  register,
  'cas-register': casRegister,
  kv,
  mutex,
  'multi-register': multiRegister,
  'conditional-register': conditionalRegister,
};

/** If `initial` cannot be a starting state of this built-in model, describes what could. */
export function unfitInitial(model: Model, initial: unknown): string | undefined {
  if (model === mutex && initial !== 'locked' && initial !== 'unlocked') return '"locked" or "unlocked"';
  return model === multiRegister && !isRecord(initial) ? 'an object such as {"x":0}' : undefined;
}
