/** Checks the arguments of the public functions, since a caller in JavaScript has no compiler to do that. */
import { isPromise } from '../history/built-in-types.ts';
import { InputError } from '../history/input-error.ts';
import { suggestion } from '../history/nearest.ts';
import { isRecord, show, toJson } from '../history/plain-data.ts';
import { originOf, type Protocol } from '../sim/api/protocol.ts';
import { isPath } from '../store/module-path.ts';
import type { Following } from '../store/spec.ts';
import { createExperiment, type Experiment } from '../trial/experiment.ts';
import { builtInProtocol, isProtocol } from '../trial/load/load-protocol.ts';
import type { Settings } from '../trial/settings.ts';

export const SETTINGS = ['options', 'faults', 'maxSteps'] as const;

/** A misspelled option would otherwise be ignored, and the wrong thing tested. */
export function checkOptions<Given>(caller: string, given: Given, known: readonly (keyof Given & string)[]): void {
  if (!isRecord(given)) refuse(`The options of ${caller}`, 'an object', given);
  const unknownName = Object.keys(given).find((name) => !known.some((option) => option === name));
  if (unknownName)
    throw new InputError(
      `${caller} has no option "${unknownName}". Its options are: ${known.join(', ')}.${suggestion(unknownName, known)}`,
    );
  if (given.options !== undefined && !isRecord(given.options)) refuse('"options"', 'an object', given.options);
  if (given.out !== undefined && (typeof given.out !== 'string' || !given.out)) refuse('"out"', 'a folder', given.out);
}

export function refuse(subject: string, wanted: string, given: unknown): never {
  const found = given === undefined ? 'undefined' : isPromise(given) ? 'a promise' : show(toJson(given));
  throw new InputError(`${subject} must be ${wanted}, not ${found}.`);
}

export function protocolOf(given: Protocol | string): Protocol {
  if (isProtocol(given)) return given;
  if (typeof given !== 'string') refuse('The protocol', 'a built-in name or the result of defineProtocol', given);
  if (!isPath(given)) return builtInProtocol(given);
  throw new InputError(
    `${show(given)} is a path. Import the module and pass its protocol, or await loadProtocol(path).`,
  );
}

export function experimentOf(given: Protocol | string, settings: Settings & Following): Experiment {
  const protocol = protocolOf(given);
  return createExperiment(protocol, { ...settings, source: originOf(protocol)?.source ?? '' });
}

export function seedOf(seed: unknown): string {
  return typeof seed === 'string' || Number.isSafeInteger(seed)
    ? String(seed)
    : refuse('The seed', 'a string or a whole number', seed);
}
