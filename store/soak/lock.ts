// Keeps two soaks from using one folder. Each process writes its own lock file, and then looks for those of others. If
// two start together, at least one sees the other. The lock file of a dead process is removed.

import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { isAlive, startTimeOf } from '../live-process.ts';
import { ifPossible } from '../scratch.ts';

const CLAIM = /^\.lock-(\d+)-(\d*)-[0-9a-f]+-(.*)$/;
const HOST = hostname().replace(/[^\w.-]/g, '_');
const TOUCH_MS = 10_000;
/** A process on another machine counts as dead once its lock file has not been touched for this long. */
const STALE_MS = 60_000;

/** Holds `dir` until the function returned is called. */
export function lockFolder(dir: string): () => void {
  const own = `.lock-${process.pid}-${startTimeOf(process.pid) ?? ''}-${randomBytes(4).toString('hex')}-${HOST}`;
  writeFileSync(join(dir, own), '');
  // If this fails, the next write of the summary says what is wrong with the folder.
  const touch = () => ifPossible(() => utimesSync(join(dir, own), new Date(), new Date()));
  const timer = setInterval(touch, TOUCH_MS).unref();
  const release = (): void => {
    clearInterval(timer);
    rmSync(join(dir, own), { force: true });
  };
  for (const name of readdirSync(dir)) {
    const [, pid, startTime, host] = CLAIM.exec(name) ?? [];
    if (name === own || pid === undefined) continue;
    if (host === HOST ? isAlive(Number(pid), startTime!) : isFresh(join(dir, name))) {
      release();
      throw new InputError(
        `Another soak (process ${pid} on ${host}) is using ${dir}. Choose another folder with --out.`,
      );
    }
    rmSync(join(dir, name), { force: true });
  }
  return release;
}

function isFresh(claim: string): boolean {
  return Date.now() - (statSync(claim, { throwIfNoEntry: false })?.mtimeMs ?? 0) < STALE_MS;
}
