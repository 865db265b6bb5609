import { kv } from './kv.ts';
import type { Model } from './model.ts';
import { multiRegister } from './multi-register.ts';
import { mutex } from './mutex.ts';
import { casRegister, register } from './register.ts';

export type ModelName = 'register' | 'cas-register' | 'kv' | 'mutex' | 'multi-register';

export const MODELS: Readonly<Record<ModelName, Model>> = {
  register,
  'cas-register': casRegister,
  kv,
  mutex,
  'multi-register': multiRegister,
};
