import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import type { Operation } from '../../history/operation.ts';
import { REPLAY_MEND, RUN_FILES } from './folder.ts';
import { isHistoryLine, linesOf, parse } from './trace.ts';

/** The history of the run in `dir`, read as it is asked for. */
export function* readRunHistory(dir: string): Generator<Operation> {
  const path = join(dir, RUN_FILES.history);
  let number = 0;
  for (const text of linesOf(path)) {
    number++;
    if (text.trim() === '') continue;
    const line = parse(text);
    if (!isHistoryLine(line)) {
      throw new InputError(`${path}, line ${number}: this is not a line of a history. ${REPLAY_MEND}`);
    }
    yield line as Operation;
  }
}
