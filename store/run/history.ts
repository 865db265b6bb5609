// history.ndjson: a run's operations, one a line. Histories from other tools are read in history/.
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import type { History, Operation } from '../../history/operation.ts';
import { toJson } from '../../history/plain-data.ts';
import { writeNdjson } from '../ndjson.ts';
import { REPLAY_ADVICE, RUN_FILES } from './folder.ts';
import { readJsonLines } from './json-lines.ts';
import { isHistoryLine } from './trace.ts';

export function writeRunHistory(folder: string, history: History): void {
  writeNdjson(join(folder, RUN_FILES.history), (add) => {
    for (const operation of history) add(toJson(operation) as object);
  });
}

/** The history of the run in `dir`, read as it is asked for. */
export function* readRunHistory(dir: string): Generator<Operation> {
  const path = join(dir, RUN_FILES.history);
  for (const { value, line } of readJsonLines(path)) {
    if (isHistoryLine(value)) yield value as Operation;
    else throw new InputError(`${path}, line ${line}: this is not a line of a history. ${REPLAY_ADVICE}`);
  }
}
