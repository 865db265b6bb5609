import { existsSync } from 'node:fs';
import {
  CHECKER_NAMES,
  type ChosenChecker,
  chooseChecker,
  guardedModel,
  isModel,
  MODEL_CHOICES,
} from '../../checkers/choose-checker.ts';
import { InputError } from '../../history/input-error.ts';
import { show } from '../../history/plain-data.ts';
import { importUserModule } from '../../trial/load/user-module.ts';

/** The checker for `--model`, which is a built-in name or the path of a user's module. */
export async function loadChecker(source: string): Promise<ChosenChecker> {
  if (CHECKER_NAMES.includes(source)) return chooseChecker(source);
  if (!/[./\\]/.test(source) && !existsSync(source)) {
    throw new InputError(`There is no model ${show(source)}. Choose from: ${MODEL_CHOICES}.`);
  }
  const exports = await importUserModule(source);
  const model = [exports.default, exports.model, exports].find(isModel);
  if (!model) throw new InputError(`${source} must export a model as its default: { initial, step(state, call) }.`);
  return { name: model.name ?? source, model: guardedModel(model, source), builtIn: false };
}
