// schedule.ndjson: an optional header that names the protocol, then one step a line. Replays follow it, and people
// write it by hand too.

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { HEAP_ADVICE, heapIsNearlyFull } from '../../history/heap.ts';
import { InputError } from '../../history/input-error.ts';
import { DEEPEST_NESTING } from '../../history/operation.ts';
import { isRecord } from '../../history/plain-data.ts';
import { KNOWN_FAULTS } from '../../sim/cluster/faults.ts';
import type { Assumptions } from '../../sim/legal/assumptions.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { isDeeperThan, stepProblem } from '../../sim/recording/step-check.ts';
import { portableSource } from '../module-path.ts';
import { writeNdjson } from '../ndjson.ts';
import { DEFAULT_MAX_STEPS, type Spec } from '../spec.ts';
import { checkFormat, readText } from '../versioned-file.ts';
import { RUN_FILES } from './folder.ts';
import { headerFromVersion1, stepFromVersion1 } from './version-1.ts';

const FORMAT = 'squall-schedule';
const SCHEDULE_VERSION = 2;
/** A schedule is held in memory whole, as is the run that follows it. */
const MOST_MEGABYTES = 500;
const LONGEST_LINE_MEGABYTES = 16;
/** Lines such as `drop` are not steps, so a schedule may be longer than its run's step limit. */
const LINES_A_STEP = 4;
const LINES_BETWEEN_HEAP_CHECKS = 1 << 14;

/** What the optional first line of a schedule says about the system that it is for. */
export interface ScheduleHeader extends Partial<Pick<Spec, 'protocol' | 'options' | 'faults' | 'maxSteps'>> {
  /** What every step keeps to. Without this, the schedule is followed as written. */
  readonly assumptions?: Assumptions;
}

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
  assumptions: Assumptions,
  record: (add: (step: Step) => void) => Result,
): Result {
  return writeNdjson(join(folder, RUN_FILES.schedule), (add) => {
    add(headerFor(spec, assumptions));
    return record(add);
  });
}

function headerFor({ protocol, options, faults, maxSteps, asWritten }: Spec, assumptions: Assumptions): object {
  return {
    format: FORMAT,
    version: SCHEDULE_VERSION,
    ...(protocol && { protocol: portableSource(protocol) }),
    options,
    ...(Object.values(faults).some((pin) => pin !== undefined) && { faults }),
    ...(maxSteps !== DEFAULT_MAX_STEPS && { maxSteps }),
    ...(!asWritten && { assumptions }),
  };
}

/** Skips blank lines, and comments that begin with `#` or `//`. */
export function readSchedule(path: string): ScheduleFile {
  let header: ScheduleHeader | undefined;
  let isVersion1 = false;
  const steps: Step[] = [];
  const lines: number[] = [];
  let number = 0;
  for (const [text] of readWithinLimits(path).matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    if (++number % LINES_BETWEEN_HEAP_CHECKS === 0 && heapIsNearlyFull()) throw tooLarge(path);
    if (/^\s*($|#|\/\/)/.test(text)) continue;
    const where = `${path}, line ${number}`;
    const value = parse(text.trim(), where);
    if (isRecord(value) && 'format' in value && !header && steps.length === 0) {
      header = parseHeader(value, where);
      isVersion1 = value.version === 1;
      continue;
    }
    const problem = stepProblem(value);
    if (problem) throw new InputError(`${where}: ${problem}.`);
    steps.push(isVersion1 ? stepFromVersion1(value as Step) : (value as Step));
    lines.push(number);
    const mostLines = LINES_A_STEP * Math.max(header?.maxSteps ?? 0, DEFAULT_MAX_STEPS);
    if (steps.length > mostLines) {
      throw new InputError(
        `${path} has more than ${mostLines} lines, the limit for its run. Shorten it, or raise "maxSteps" in its first line.`,
      );
    }
  }
  if (!header && steps.length === 0) throw new InputError(`${path} is empty. A schedule has one step a line.`);
  return { header, steps, lines };
}

function readWithinLimits(path: string): string {
  const bytes = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  if (bytes > MOST_MEGABYTES * 2 ** 20) {
    throw new InputError(
      `${path} is larger than ${MOST_MEGABYTES} MB, the limit for a schedule. Run its seed instead.`,
    );
  }
  if (bytes > 2 ** 20 && heapIsNearlyFull(2 * bytes)) throw tooLarge(path);
  return readText(path);
}

function tooLarge(path: string): InputError {
  return new InputError(`${path} is too long to hold in memory. Shorten it, or ${HEAP_ADVICE}.`);
}

function parse(text: string, where: string): unknown {
  if (text.length > LONGEST_LINE_MEGABYTES * 2 ** 20) {
    throw new InputError(`${where} is longer than ${LONGEST_LINE_MEGABYTES} MB, the limit for one line.`);
  }
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${where}: this is not one complete JSON object. Mend or delete the line.`);
  }
}

function parseHeader(value: unknown, where: string): ScheduleHeader {
  checkFormat(value, where, FORMAT, SCHEDULE_VERSION);
  const { protocol, options = {}, faults = {}, maxSteps, assumptions } = value;
  if (isDeeperThan(DEEPEST_NESTING, value)) {
    throw new InputError(`${where} is nested more than ${DEEPEST_NESTING} levels deep.`);
  }
  if ((protocol !== undefined && typeof protocol !== 'string') || !isRecord(options)) {
    throw new InputError(`${where}: "protocol" must be a string, and "options" an object.`);
  }
  if (value.version === 1) return headerFromVersion1(value);
  if (assumptions !== undefined && !areAssumptions(assumptions)) {
    throw new InputError(`${where}: "assumptions" must list its "faults", and may have "links" and "delayMs".`);
  }
  return { protocol, options, faults, maxSteps, assumptions } as ScheduleHeader;
}

function areAssumptions(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { faults, links = 'ordered', delayMs = 1 } = value;
  const areFaults = Array.isArray(faults) && faults.every((fault) => KNOWN_FAULTS.includes(fault));
  return areFaults && links === 'ordered' && Number.isSafeInteger(delayMs) && (delayMs as number) >= 1;
}
