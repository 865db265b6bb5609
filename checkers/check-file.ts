/** Checks one history file, for `squall check`. Besides the verdict, it keeps each operation's line number. */
import { naming } from '../history/read/entries.ts';
import { type HistoryFile, HistoryTooLarge, placeOf, readHistory } from '../history/read/index.ts';
import { unknown } from '../history/verdict.ts';
import { type CheckOptions, checkHistory } from './check-history.ts';
import type { LinearizabilityJudgement } from './linearizability/types.ts';
import type { ConsistencyModel } from './transactions/consistency-models.ts';

export type { CheckOptions } from './check-history.ts';

/** A file's history and the verdict on it. Positions in the judgement are indexes into `history` and `lines`. */
export interface CheckedFile extends HistoryFile {
  readonly file: string;
  /** The name of what it was checked against. It is absent if the file was too large to read. */
  readonly model?: string;
  readonly inferred: boolean;
  /** The consistency models that were named. */
  readonly consistencyModels?: readonly ConsistencyModel[];
  /** Whether its values were taken as `[key, value]` tuples. */
  readonly independent: boolean;
  readonly judgement: LinearizabilityJudgement;
  /** Doubts about whether the history was understood as it was meant. */
  readonly warnings: readonly string[];
}

/** Reads and judges one history; `-` is standard input. Bad input throws an InputError that names the file. */
export async function checkFile(file: string, options: CheckOptions = {}): Promise<CheckedFile> {
  const about = {
    file,
    consistencyModels: options.consistencyModels,
    inferred: !options.checker,
    independent: options.independent === true,
    warnings: [],
  };
  try {
    const startMs = performance.now();
    const read = await readHistory(file, options);
    const timeoutMs = options.timeoutMs && options.timeoutMs - (performance.now() - startMs);
    const { history, lines, strayFields = [] } = read;
    const checked = await naming(file, () =>
      checkHistory(history, strayFields, { ...options, timeoutMs }, (at) => placeOf(lines, at)),
    );
    return { ...about, lines, ...checked, warnings: checked.judgement.notes ?? [] };
  } catch (error) {
    if (!(error instanceof HistoryTooLarge)) throw error;
    return { ...about, history: [], lines: [], judgement: unknown(error.message) };
  }
}
