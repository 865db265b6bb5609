// schedule.ndjson: an optional header that names the protocol, then one step a line. Replays follow it, and people
// write it by hand too.
import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { isRecord } from '../../history/plain-data.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { stepProblem } from '../../sim/recording/step-check.ts';
import { portableSource } from '../module-path.ts';
import { writeNdjson } from '../ndjson.ts';
import type { Spec } from '../spec.ts';
import { DEFAULT_MAX_STEPS } from '../spec.ts';
import { checkFormat, readText } from '../versioned-file.ts';
import { RUN_FILES } from './folder.ts';

const FORMAT = 'squall-schedule';
const SCHEDULE_VERSION = 1;

/** What the optional first line of a schedule says about the system that it is for. */
export type ScheduleHeader = Partial<Pick<Spec, 'protocol' | 'options' | 'maxSteps'>>;

export interface ScheduleFile {
  readonly header: ScheduleHeader | undefined;
  readonly steps: readonly Step[];
  /** The line number of each step. */
  readonly lines: readonly number[];
}

/** Starts the schedule of the run in `folder`, and gives `record` a function that appends a step to it. */
export function writeSchedule<Result>(
  folder: string,
  spec: Spec,
  record: (add: (step: Step) => void) => Result,
): Result {
  return writeNdjson(join(folder, RUN_FILES.schedule), (add) => {
    add(headerFor(spec));
    return record(add);
  });
}

function headerFor({ protocol, options, maxSteps }: Spec): object {
  const limit = maxSteps !== DEFAULT_MAX_STEPS && { maxSteps };
  const source = protocol && { protocol: portableSource(protocol) };
  return { format: FORMAT, version: SCHEDULE_VERSION, ...source, options, ...limit };
}

/** Skips blank lines, and comments that begin with `#` or `//`. */
export function readSchedule(path: string): ScheduleFile {
  let header: ScheduleHeader | undefined;
  const steps: Step[] = [];
  const lines: number[] = [];
  for (const [at, text] of readText(path)
    .split(/\r\n?|\n/)
    .entries()) {
    if (/^\s*($|#|\/\/)/.test(text)) continue;
    const where = `${path}, line ${at + 1}`;
    const value = parse(text.trim(), where);
    if (isRecord(value) && 'format' in value && !header && steps.length === 0) header = headerOf(value, where);
    else {
      const problem = stepProblem(value);
      if (problem) throw new InputError(`${where}: ${problem}.`);
      steps.push(value as Step);
      lines.push(at + 1);
    }
  }
  if (!header && steps.length === 0) throw new InputError(`${path} is empty. A schedule has one step a line.`);
  return { header, steps, lines };
}

function parse(text: string, where: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${where}: this is not one complete JSON object. Mend or delete the line.`);
  }
}

function headerOf(value: unknown, where: string): ScheduleHeader {
  checkFormat(value, where, FORMAT, SCHEDULE_VERSION);
  const { protocol, options = {}, maxSteps } = value;
  if ((protocol !== undefined && typeof protocol !== 'string') || !isRecord(options)) {
    throw new InputError(`${where}: "protocol" must be a string, and "options" an object.`);
  }
  return { protocol, options, maxSteps } as ScheduleHeader;
}
