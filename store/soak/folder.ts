// A soak's folder: summary.json, the reports made from it, and the failing runs under failures/.
import { existsSync, lstatSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { folderName, makeFolder } from '../run/folder.ts';
import { LCOV_FILE, lcovText } from './coverage.ts';
import { lockFolder } from './lock.ts';
import { type SoakSummary, SUMMARY_FILE } from './summary.ts';

const FAILURES = 'failures';

/** The reports to make from a soak's results. */
export interface Reports {
  /** By file name: what to write beside summary.json, in the folder `dir`. */
  readonly files: Readonly<Record<string, (summary: SoakSummary, dir: string) => string>>;
  /** Adds to the folder of each failing run that is kept. */
  readonly decorate?: (folder: string) => void;
}

/** The folder of one soak. It is locked until it is closed. */
export class SoakFolder {
  readonly dir: string;
  readonly close: () => void;
  private readonly files: Reports['files'];
  private readonly isResumable: boolean;

  /** Opens `dir`, or without one, a new folder under runs/soak/. Errors advise --resume only if `isResumable`. */
  constructor(dir: string | undefined, reports: Reports | undefined, { isResumable = false } = {}) {
    this.isResumable = isResumable;
    this.dir = dir ?? unusedFolder();
    this.files = reports?.files ?? {};
    this.close = this.writing(() => {
      makeFolder(this.dir);
      return lockFolder(this.dir);
    });
  }

  /** Refuses a folder where anything would be overwritten. */
  requireUnused(): void {
    const names = [SUMMARY_FILE, FAILURES, LCOV_FILE, ...Object.keys(this.files)];
    const found = names.find((name) => lstatSync(join(this.dir, name), { throwIfNoEntry: false }));
    if (!found) return;
    const orResume = found === SUMMARY_FILE && this.isResumable ? ', or carry that soak on with --resume' : '';
    throw new InputError(`${this.dir} already holds ${found}. Choose another folder with --out${orResume}.`);
  }

  save(summary: SoakSummary): void {
    this.replace(SUMMARY_FILE, `${JSON.stringify(summary, undefined, 2)}\n`);
  }

  /** Saves the reports and then the summary, whose status therefore never claims files that are missing. */
  publish(summary: SoakSummary): void {
    for (const [name, render] of Object.entries(this.files)) this.replace(name, render(summary, this.dir));
    if (summary.protocols.some(({ coverage }) => coverage)) this.replace(LCOV_FILE, lcovText(summary.protocols));
    this.save(summary);
  }

  /** Turns a failure of the file system into one clear line. */
  writing<Result>(write: () => Result): Result {
    try {
      return write();
    } catch (error) {
      const code = errorCode(error);
      if (!code) throw error;
      const isFull = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code);
      const canResume = isFull && this.isResumable && existsSync(join(this.dir, SUMMARY_FILE));
      const advice = canResume
        ? 'Earlier results are whole: make room, then carry on with --resume.'
        : 'Choose another folder with --out.';
      throw new InputError(`Cannot write to ${this.dir}: ${causeOf(error)}. ${advice}`);
    }
  }

  /** Replaces a file atomically, so that a crash leaves either the old text or the new. */
  private replace(name: string, text: string): void {
    const staging = join(this.dir, `.${name}.new`);
    this.writing(() => {
      try {
        writeFileSync(staging, text, { flush: true });
        renameSync(staging, join(this.dir, name));
      } finally {
        rmSync(staging, { force: true });
      }
    });
  }
}

/** The path of a kept failing run, relative to the soak's folder. */
export function keptFolder(protocol: string, property: string, seed: number): string {
  return [FAILURES, folderName(protocol), folderName(property), seed].join('/');
}

function unusedFolder(): string {
  const stamp = new Date().toISOString().slice(0, 19).replaceAll(':', '');
  for (let attempt = 1; ; attempt++) {
    const dir = join('runs', 'soak', attempt === 1 ? stamp : `${stamp}-${attempt}`);
    if (!existsSync(dir)) return dir;
  }
}
