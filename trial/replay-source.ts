// Opens what a replay or a shrink starts from, a saved run or a schedule file, and loads the protocol that it names.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../history/input-error.ts';
import { optionName } from '../sim/api/options.ts';
import type { Options, Protocol } from '../sim/api/protocol.ts';
import { fromHere, isMissingModule, isPath, locateSource, partsOf } from '../store/module-path.ts';
import { isPartOfRun, RUN_FILES } from '../store/run/folder.ts';
import { type RunRecord, readRunRecord } from '../store/run/record.ts';
import { readSchedule, type ScheduleFile } from '../store/run/schedule.ts';
import type { Following } from '../store/spec.ts';
import { packagePath } from '../store/version.ts';
import { createExperiment, type Experiment } from './experiment.ts';
import { loadProtocol } from './load/load-protocol.ts';
import type { Settings } from './settings.ts';

/** A saved run or a bare schedule, read from disk. */
export interface ReplaySource extends ScheduleFile {
  /** The path of the schedule. */
  readonly file: string;
  /** A short name, for the folders of runs made from it. */
  readonly label: string;
  /** A run has a folder and a record, and a bare schedule has neither. */
  readonly dir?: string;
  readonly record?: RunRecord;
}

/** Opens a run, by its folder or one of its files, or a schedule. Those in runs/known/ are found from any folder. */
export function openSource(given: string): ReplaySource {
  const isShipped = !existsSync(given) && dirname(resolve(given)) === resolve('runs/known');
  const path = isShipped ? fromHere(packagePath(join('runs/known', basename(given)))) : given;
  if (!existsSync(path)) throw new InputError(`There is no run or schedule at ${given}. Check the path.`);
  const standsForRun = isPartOfRun(path) && basename(path) !== RUN_FILES.schedule;
  const dir = statSync(path).isDirectory() ? path : standsForRun ? dirname(path) : undefined;
  if (dir === undefined) {
    const label = basename(path) === RUN_FILES.schedule ? basename(dirname(resolve(path))) : basename(path);
    const { header, ...schedule } = readSchedule(path);
    const protocol = header?.protocol && locateSource(header.protocol, dirname(path));
    return {
      ...schedule,
      header: header && { ...header, protocol },
      file: path,
      label: label.replace(/\.(nd)?jsonl?$/, ''),
    };
  }
  const stored = readRunRecord(dir);
  const record = { ...stored, protocol: locateSource(stored.protocol, dir, stored.module) };
  const file = join(dir, RUN_FILES.schedule);
  const schedule = readSchedule(file);
  if (!schedule.header) throw new InputError(`${file} is damaged: its first line is gone. Record the run again.`);
  return { ...schedule, file, label: basename(resolve(dir)), dir, record };
}

/** The experiment to replay `source` on. If `other` names another protocol, it keeps the options that both have. */
export async function experimentFor(source: ReplaySource, other?: string, chosen: Settings = {}): Promise<Experiment> {
  const own = (source.record ?? source.header)?.protocol;
  const { options = {}, maxSteps, ...rest } = settingsOf(source);
  // A path that replaces an adapter's program is taken to be for the same adapter.
  const isAdapted = other !== undefined && isPath(other) && !partsOf(other).adapter;
  const name = isAdapted ? partsOf(own ?? '').prefix + other : (other ?? own);
  if (!name) throw new InputError(`${source.file} does not name its protocol. Give one with --protocol.`);
  if (other === undefined && isMissingModule(name)) {
    throw new InputError(`${source.file} is for ${name}, which is no longer there. Give its path with --protocol.`);
  }
  const protocol = await loadProtocol(name);
  const kept = name === own ? options : optionsOf(protocol, options);
  const settings = { ...rest, options: { ...kept, ...chosen.options }, maxSteps: chosen.maxSteps ?? maxSteps };
  return createExperiment(protocol, { ...settings, source: name });
}

/** The settings that a schedule was made with, and how it is to be followed. */
export function settingsOf({ record, header }: ReplaySource): Settings & Following {
  const { options, faults, maxSteps } = record ?? header ?? {};
  return { options, faults, maxSteps, recorded: header?.assumptions, asWritten: header?.assumptions === undefined };
}

/** Those of `options` that the protocol has. */
export function optionsOf(protocol: Protocol, options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([name]) => optionName(protocol, name)));
}

export function refuseToOverwrite(source: ReplaySource, dir: string): void {
  const replaced = join(dir, RUN_FILES.schedule);
  if (existsSync(replaced) && realpathSync(replaced) === realpathSync(source.file)) {
    throw new InputError(`${dir} holds the schedule that is being read. Choose another folder with --out.`);
  }
}
