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

/** What a built-in model needs as its starting state, if `initial` is not that. */
export function unfitInitial(model: Model, initial: unknown): string | undefined {
  if (model === mutex && initial !== 'locked' && initial !== 'unlocked') return '"locked" or "unlocked"';
  return model === multiRegister && !isRecord(initial) ? 'an object such as {"x":0}' : undefined;
}
