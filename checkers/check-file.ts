/**
 * Checks one history file, for `squall check`. Besides the verdict, it keeps each operation's line number, and warns
 * where the file may have been misread.
 */
import { type History, isClient } from '../history/operation.ts';
import { show } from '../history/plain-data.ts';
import { naming } from '../history/read/entries.ts';
import { type HistoryFile, HistoryTooLarge, placeOf, readHistory } from '../history/read/index.ts';
import { unknown } from '../history/verdict.ts';
import { type ChosenChecker, inferChecker } from './choose-checker.ts';
import { judge } from './linearizability/judge.ts';
import { looksLikeTuples } from './linearizability/tuples.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from './linearizability/types.ts';
import type { Model } from './models/model.ts';

export { callOf, describeCall } from './models/call.ts';

/** A failure within this many operations of a key's start may only mean that the starting state is wrong. */
const EARLY = 20;

export interface CheckOptions extends Omit<LinearizabilityOptions, 'model'> {
  /** Default: inferred from each history. */
  readonly checker?: ChosenChecker;
  readonly negativeBalances?: boolean;
}

/** A file's history and the verdict on it. Positions in the judgement are indexes into `history` and `lines`. */
export interface CheckedFile extends HistoryFile {
  readonly file: string;
  /** The name of what it was checked against. It is absent if the file was too large to read. */
  readonly model?: string;
  readonly inferred: boolean;
  /** Whether its values were taken as `[key, value]` tuples. */
  readonly independent: boolean;
  readonly judgement: LinearizabilityJudgement;
  /** Doubts about whether the history was understood as it was meant. */
  readonly warnings: readonly string[];
}

/** Reads and judges one history; `-` is standard input. Bad input throws an InputError that names the file. */
export async function checkFile(file: string, options: CheckOptions = {}): Promise<CheckedFile> {
  const about = { file, inferred: !options.checker, independent: options.independent === true, warnings: [] };
  try {
    const read = await readHistory(file);
    return await naming(file, () => ({ ...about, ...read, ...check(read, options) }));
  } catch (error) {
    if (!(error instanceof HistoryTooLarge)) throw error;
    return { ...about, history: [], lines: [], judgement: unknown(error.message) };
  }
}

function check({ history: asWritten, lines }: HistoryFile, options: CheckOptions) {
  const checker = options.checker ?? inferChecker(asWritten);
  if ('check' in checker) {
    const judgement = checker.check(asWritten, { ...options, locate: (at) => placeOf(lines, at) });
    return { model: checker.name, judgement };
  }
  const { name, model, builtIn } = checker;
  const history = builtIn ? inLowerCase(asWritten, model) : asWritten;
  const judgement = judge(history, { ...options, model }, (at) => placeOf(lines, at));
  return { model: name, history, judgement, warnings: warningsOf(history, judgement, model, options) };
}

/** Built-in operations may be spelled `READ` or `Read`. */
function inLowerCase(history: History, { operations = [] }: Model): History {
  const isMisspelled = (f: string): boolean => !operations.includes(f) && operations.includes(f.toLowerCase());
  if (!history.some(({ f }) => isMisspelled(f))) return history;
  return history.map((line) => (isMisspelled(line.f) ? { ...line, f: line.f.toLowerCase() } : line));
}

function warningsOf(
  history: History,
  judgement: LinearizabilityJudgement,
  model: Model,
  options: CheckOptions,
): string[] {
  const warnings: string[] = [];
  if (options.independent === undefined && looksLikeTuples(history) !== 'no') {
    warnings.push('its pairs were taken as plain values. If they are [key value] tuples, give --independent.');
  }
  if (judgement.verdict === 'valid' && !history.some((line) => line.type === 'ok' && isClient(line))) {
    warnings.push('no operation succeeded, so there was nothing that could be wrong.');
  }
  if (timeGoesBack(history)) {
    warnings.push('its times go back, and only the order of its lines counts. If logs were joined, sort them by time.');
  }
  const { explanation } = judgement;
  const failsEarly = explanation && explanation.order.length <= EARLY && explanation.states.includes(model.initial);
  if (options.initial === undefined && failsEarly) {
    warnings.push(`the state was taken to start as ${show(model.initial)}. If it did not, give --initial.`);
  }
  return warnings;
}

/** Whether time runs backwards: a line is timed before the start of an operation that has already completed. */
function timeGoesBack(history: History): boolean {
  const invokedMs = new Map<unknown, number>();
  let floor = -Infinity;
  for (const line of history) {
    const { time, type, process } = line;
    if (time === undefined || !isClient(line)) continue;
    if (time < floor) return true;
    if (type === 'invoke') invokedMs.set(process, time);
    else floor = Math.max(floor, invokedMs.get(process) ?? floor);
  }
  return false;
}
