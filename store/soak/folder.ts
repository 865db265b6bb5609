import { existsSync, lstatSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { folderName, makeFolder } from '../run/folder.ts';
import { lockFolder } from './lock.ts';
import { type SoakSummary, SUMMARY_FILE } from './summary.ts';

const FAILURES = 'failures';

/** What is drawn from a soak's results. */
export interface Reports {
  /** By file name: what to write beside summary.json. */
  readonly files: Readonly<Record<string, (summary: SoakSummary) => string>>;
  /** Adds to the folder of each failing run that is kept. */
  readonly decorate?: (folder: string) => void;
}

/** The folder of one soak, held against others until it is closed. */
export class SoakFolder {
  readonly dir: string;
  readonly close: () => void;
  private readonly files: Reports['files'];

  /** Without `dir`, a new folder under runs/soak/. */
  constructor(dir: string | undefined, reports: Reports | undefined) {
    this.dir = dir ?? unusedFolder();
    this.files = reports?.files ?? {};
    this.close = this.writing(() => {
      makeFolder(this.dir);
      return lockFolder(this.dir);
    });
  }

  /** Refuses a folder where anything would be overwritten. `orElse` is a further mend, for one that holds a soak. */
  requireUnused(orElse = ''): void {
    const names = [SUMMARY_FILE, FAILURES, ...Object.keys(this.files)];
    const found = names.find((name) => lstatSync(join(this.dir, name), { throwIfNoEntry: false }));
    const mend = `Choose another folder with --out${found === SUMMARY_FILE ? orElse : ''}.`;
    if (found) throw new InputError(`${this.dir} already holds ${found}. ${mend}`);
  }

  save(summary: SoakSummary): void {
    this.replace(SUMMARY_FILE, `${JSON.stringify(summary, undefined, 2)}\n`);
  }

  /** Saves the summary, and all that is drawn from it. */
  publish(summary: SoakSummary): void {
    this.save(summary);
    for (const [name, render] of Object.entries(this.files)) this.replace(name, render(summary));
  }

  /** Turns a failure of the file system into one clear line. */
  writing<Result>(write: () => Result): Result {
    try {
      return write();
    } catch (error) {
      const code = errorCode(error);
      if (!code) throw error;
      const canResume = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code) && existsSync(join(this.dir, SUMMARY_FILE));
      const mend = canResume
        ? 'Earlier results are whole: make room, then carry on with --resume.'
        : 'Choose another folder with --out.';
      throw new InputError(`Cannot write to ${this.dir}: ${causeOf(error)}. ${mend}`);
    }
  }

  /** The file is either as it was or as it should be, whenever the process or the machine stops. */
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

/** Where a failing run is kept, from the soak's folder. */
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
