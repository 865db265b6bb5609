import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../history/input-error.ts';
import { RUN_FILES } from '../store/run/folder.ts';
import type { ReplaySource } from './replay-source.ts';

export function refuseToOverwrite(source: ReplaySource, dir: string): void {
  const replaced = join(dir, RUN_FILES.schedule);
  if (existsSync(replaced) && realpathSync(replaced) === realpathSync(source.file)) {
    throw new InputError(`${dir} holds the schedule that is being read. Choose another folder with --out.`);
  }
}
