// Folders that a process needs only while it works. Each is named after its process, so that a later one can remove
// what a killed process left, and never touches the files of a live one.
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { isAlive, startTimeOf } from './live-process.ts';

const NAME = /^\.squall-(\d+)-(\d*)-([0-9a-f]{8})-[0-9a-f]{12}$/;
const PID_NAMESPACE = ifPossible(() => readlinkSync('/proc/self/ns/pid')) ?? '';
/** A process id means nothing on another machine, or in another container. */
const PLACE = createHash('sha256').update(`${hostname()} ${PID_NAMESPACE}`).digest('hex').slice(0, 8);

/** A folder that is about to be made. A scratch folder may be removed with its contents, and any other only if empty. */
export interface NewFolder {
  readonly path: string;
  readonly isScratch: boolean;
}

/** Whoever may stop this thread in the middle of its work sets `listener`, to learn what there is to remove. */
export const newFolders: { listener?: (folder: NewFolder) => void } = {};

/** Makes a hidden folder in `parent`. The caller removes it. */
export function makeScratch(parent: string, mode = 0o700): string {
  removeAbandoned(parent);
  const owner = `${process.pid}-${startTimeOf(process.pid) ?? ''}-${PLACE}`;
  const path = join(parent, `.squall-${owner}-${randomBytes(6).toString('hex')}`);
  newFolders.listener?.({ path, isScratch: true });
  mkdirSync(path, { mode });
  return path;
}

/** Removes the scratch folders in `parent` whose processes have ended. */
export function removeAbandoned(parent: string): void {
  for (const name of ifPossible(() => readdirSync(parent)) ?? []) {
    const [, pid, startTime, place] = NAME.exec(name) ?? [];
    if (place !== PLACE || isAlive(Number(pid), startTime!)) continue;
    ifPossible(() => rmSync(join(parent, name), { recursive: true, force: true }));
  }
}

/** The result of `act`, or undefined if it throws. Tidying up, for one, must not fail on another user's leftovers. */
export function ifPossible<Result>(act: () => Result): Result | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}
