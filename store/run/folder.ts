// A saved run's folder: the names of its files, and how it is written so that nobody reads half a run.

import { createHash } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { ifPossible, makeScratch, newFolders, removeAbandoned } from '../scratch.ts';
import { readStored } from '../versioned-file.ts';

export const RUN_FORMAT = 'squall-run';
export const RUN_VERSION = 1;

export const RUN_FILES = {
  run: 'run.json',
  history: 'history.ndjson',
  trace: 'trace.ndjson',
  schedule: 'schedule.ndjson',
  order: 'order.json',
  report: 'report.html',
} as const;

/** What to advise when a file is damaged that a replay can make again: any but run.json and the schedule. */
export const REPLAY_ADVICE = 'Replay the run, and use the new one.';

const LONGEST_NAME = 80;

/** Whether `path` names one of the files in a run's folder. */
export function isPartOfRun(path: string): boolean {
  return Object.values<string>(RUN_FILES).includes(basename(path)) && existsSync(join(dirname(path), RUN_FILES.run));
}

/** `runs/<protocol>/<name>`. */
export function defaultFolder(protocol: string, name: string): string {
  return join('runs', folderName(protocol), folderName(name));
}

/** Turns any text into a safe folder name. Different texts get different names. */
export function folderName(text: string): string {
  const plain = text.replace(/[^\w+.-]|^\.|\.$/g, '_').slice(0, LONGEST_NAME);
  if (plain === text && text !== '') return text;
  return `${plain}~${createHash('sha256').update(text, 'utf16le').digest('hex').slice(0, 8)}`;
}

/**
 * Has `fill` write a run's files in a hidden folder, then moves them to `dir`, so that a run is there whole or not at
 * all. An earlier run in `dir` is replaced. No other file is touched.
 */
export function writeRunFolder<Result>(dir: string, fill: (staging: string) => Result): Result {
  const target = resolve(dir);
  let staging: string | undefined;
  try {
    const exists = existsSync(target);
    if (exists) refuseForeignFiles(dir);
    const parent = exists ? target : dirname(target);
    makeFolder(parent);
    if (exists) removeAbandoned(dirname(target));
    // This folder may become the run's own, so it gets the usual permissions.
    staging = makeScratch(parent, 0o777);
    const result = fill(staging);
    if (existsSync(target)) moveFiles(staging, dir);
    else renameSync(staging, target);
    return result;
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new InputError(`Cannot write the run to ${dir}: ${causeOf(error)}. Choose another folder with --out.`);
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
}

/** Works like `mkdir -p`. Node's recursive form never returns where new folders are refused, as in /proc. */
export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  newFolders.listener?.({ path, isScratch: false });
  try {
    mkdirSync(path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

function refuseForeignFiles(dir: string): void {
  if (!statSync(dir).isDirectory()) throw new InputError(`${dir} is a file. Name a folder with --out.`);
  const present = Object.values(RUN_FILES).filter((name) => lstatSync(join(dir, name), { throwIfNoEntry: false }));
  const holdsRun = ifPossible(() => readStored(join(dir, RUN_FILES.run), RUN_FORMAT, RUN_VERSION));
  const foreign = holdsRun ? present.find((name) => lstatSync(join(dir, name)).isDirectory()) : present[0];
  if (foreign === undefined) return;
  throw new InputError(
    `${join(dir, foreign)} is not part of a run that this Squall can replace. Move it, or choose another folder with --out.`,
  );
}

/** While files move, run.json says that the run is incomplete, so that a mix of two runs is never read as one. */
function moveFiles(staging: string, dir: string): void {
  refuseForeignFiles(dir);
  const others = readdirSync(staging).filter((name) => name !== RUN_FILES.run);
  const marker = join(staging, basename(staging));
  writeFileSync(marker, JSON.stringify({ format: RUN_FORMAT, version: RUN_VERSION, incomplete: true }));
  renameSync(marker, join(dir, RUN_FILES.run));
  for (const name of Object.values(RUN_FILES)) if (name !== RUN_FILES.run) rmSync(join(dir, name), { force: true });
  for (const name of [...others, RUN_FILES.run]) renameSync(join(staging, name), join(dir, name));
}
