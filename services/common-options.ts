/** Reads the options that Postgres and Redis share. */
import { resolve } from 'node:path';
import { InputError } from '../history/input-error.ts';
import { suggestion } from '../history/nearest.ts';
import { isRecord, show } from '../history/plain-data.ts';
import { parsePath } from '../programs/program/launch.ts';
import { isExecutable } from './executable.ts';
import type { ServiceOptions } from './options.ts';

const DEFAULT_DEAD_CLIENT_MS = 10_000;

export interface CommonOptions {
  readonly executable: string | undefined;
  readonly settings: readonly (readonly [name: string, value: string])[];
  readonly deadClientMs: number;
}

/** `own` names the options of this service alone. `fixed` matches the settings on which repeatable runs depend. */
export function readCommonOptions(caller: string, options: ServiceOptions, own: string, fixed: RegExp): CommonOptions {
  const refuse = (name: string, wanted: string, given: unknown): InputError =>
    new InputError(`"${name}" of ${caller}() must be ${wanted}, not ${show(given)}.`);
  if (!isRecord(options as unknown))
    throw new InputError(`${caller}() takes an object of options, not ${show(options)}.`);
  const known = [own, 'executable', 'settings', 'deadClientMs'];
  const stray = Object.keys(options).find((name) => !known.includes(name));
  if (stray) {
    throw new InputError(
      `${caller}() has no option "${stray}".${suggestion(stray, known)} Its options are: ${known.join(', ')}.`,
    );
  }
  const { settings = {}, deadClientMs = DEFAULT_DEAD_CLIENT_MS } = options;
  if (!Number.isInteger(deadClientMs) || deadClientMs < 1)
    throw refuse('deadClientMs', 'a whole number above 0', deadClientMs);
  if (!isRecord(settings)) throw refuse('settings', 'an object', settings);
  const lines = Object.entries(settings).map(([name, value]) => {
    if (fixed.test(name))
      throw new InputError(`${caller}() cannot set ${name}, which Squall needs to keep runs private and repeatable.`);
    if (!['string', 'number', 'boolean'].includes(typeof value))
      throw refuse(`settings.${name}`, 'a string, number or boolean', value);
    return [name, typeof value === 'boolean' ? (value ? 'yes' : 'no') : String(value)] as const;
  });
  const executable = options.executable === undefined ? undefined : pathOf(caller, 'executable', options.executable);
  if (executable && !isExecutable(executable)) throw refuse('executable', 'a program', executable);
  requireLinux();
  return { executable, settings: lines, deadClientMs };
}

function requireLinux(): void {
  if (process.platform === 'linux') return;
  throw new InputError('Real servers run only on Linux. Elsewhere, run Squall in a Linux container or under WSL.');
}

export function pathOf(caller: string, name: string, place: unknown): string {
  return resolve(parsePath(place, `"${name}" of ${caller}()`));
}
