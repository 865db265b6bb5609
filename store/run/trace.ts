// trace.ndjson: every event of a run, one a line. Stories and diagrams are drawn from it, so the reader checks each
// line.

import { join } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import { FAULT_STEPS } from '../../sim/cluster/faults.ts';
import { requiredNames } from '../../sim/recording/fields.ts';
import { TRACE_VERSION, type TraceEvent } from '../../sim/recording/trace.ts';
import { writeNdjson } from '../ndjson.ts';
import { REPLAY_ADVICE, RUN_FILES } from './folder.ts';
import { readJsonLines } from './json-lines.ts';

const FAULT_RULES = Object.entries(FAULT_STEPS);
const MESSAGE = 'id from to type ordinal';

/** The fields that each event must have, besides `time` and `step`. */
const EVENTS: Readonly<Record<string, string>> = {
  format: 'nodes',
  start: 'node',
  sync: 'node',
  note: 'node text',
  exit: 'node text',
  send: `${MESSAGE} message`,
  deliver: MESSAGE,
  drop: `${MESSAGE} cause`,
  timer: 'node name',
  'cancel-timer': 'node name',
  'set-timer': 'node name',
  request: 'node f',
  'give-up': 'process',
  write: 'node key',
  state: 'node state',
  history: 'line',
  calm: '',
  halt: 'property',
  ...Object.fromEntries(FAULT_RULES.map(([name, { fields }]) => [name, requiredNames(fields).join(' ')])),
};
const COUNTED = new Set([
  'deliver',
  'timer',
  'request',
  ...FAULT_RULES.flatMap(([name, rule]) => (rule.isUncounted ? [] : name)),
]);

const isText = (value: unknown): boolean => typeof value === 'string';
const isNames = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isPart = (value: unknown): boolean =>
  isRecord(value) && isText(value.name ?? '') && isText(value.binary ?? '') && isRecord(value.fields ?? {});
export const isHistoryLine = (value: unknown): boolean => isRecord(value) && isText(value.f) && isText(value.type);
/** What a field must be, wherever it stands. One that is not listed may be anything. */
const FIELDS: Readonly<Record<string, (value: unknown) => boolean>> = {
  ...Object.fromEntries('node name from to type f text detail file cause'.split(' ').map((name) => [name, isText])),
  ...Object.fromEntries('time step id ordinal skewMs percent'.split(' ').map((name) => [name, Number.isFinite])),
  nodes: (value) => Array.isArray(value) && value.every((node) => isText(node?.id) && isText(node?.role)),
  parts: (value) => Array.isArray(value) && value.every(isPart),
  line: isHistoryLine,
  lostWrites: isNames,
  keptWrites: isNames,
  logged: isNames,
  streams: isNames,
  ring: isNames,
  sides: (value) => Array.isArray(value) && value.every(isNames),
};

/** Starts the trace of the run in `folder`, and gives `record` a function that appends an event to it. */
export function writeTrace<Result>(folder: string, record: (add: (event: TraceEvent) => void) => Result): Result {
  return writeNdjson(join(folder, RUN_FILES.trace), record);
}

/** The events of the run in `dir`, read as they are asked for. Throws an InputError that names the line at fault. */
export function* readTrace(dir: string, steps = 0): Generator<TraceEvent> {
  const path = join(dir, RUN_FILES.trace);
  const seen = { steps: -1, messages: 0 };
  for (const { value: event, line } of readJsonLines(path)) {
    if (isRecord(event) && event.event === 'format' && Number(event.version) > TRACE_VERSION) {
      throw new InputError(
        `${path} has format version ${event.version}, and this Squall reads up to ${TRACE_VERSION}. Upgrade squall-sim.`,
      );
    }
    const problem = shapeProblem(event) ?? orderProblem(event as TraceEvent, seen);
    if (problem) throw new InputError(`${path}, line ${line}: ${problem}. ${REPLAY_ADVICE}`);
    yield event as TraceEvent;
  }
  if (seen.steps < 0) throw new InputError(`${path} is empty. ${REPLAY_ADVICE}`);
  if (seen.steps < steps) {
    throw new InputError(`${path} ends at step ${seen.steps} of ${steps}. ${REPLAY_ADVICE}`);
  }
}

function shapeProblem(event: unknown): string | undefined {
  if (!isRecord(event)) return 'this is not one complete JSON object';
  if (!isText(event.event) || !Object.hasOwn(EVENTS, event.event as string)) {
    return `there is no event ${show(event.event)}`;
  }
  const own = event.event === 'partition' && !event.ring ? 'sides' : EVENTS[event.event as TraceEvent['event']];
  const missing = `time step ${own}`.split(' ').find((name) => name && event[name] === undefined);
  if (missing) return `a ${event.event} event needs "${missing}"`;
  const wrong = Object.keys(event).find((name) => Object.hasOwn(FIELDS, name) && !FIELDS[name]!(event[name]));
  return wrong && `"${wrong}" cannot be ${show(event[wrong])}`;
}

/** Steps and messages are numbered in order, so a line that is missing or repeated shows. */
function orderProblem(event: TraceEvent, seen: { steps: number; messages: number }): string | undefined {
  if ((event.event === 'format') !== seen.steps < 0) return 'a trace has one format event, on its first line';
  if (event.event === 'format' || COUNTED.has(event.event)) seen.steps++;
  if (event.step !== seen.steps) return `step ${seen.steps} was expected here, not ${event.step}`;
  if (event.event === 'send') {
    return event.id === seen.messages++ ? undefined : `message ${seen.messages - 1} was expected here, not ${event.id}`;
  }
  if (event.event !== 'deliver' && event.event !== 'drop') return undefined;
  const wasSent = Number.isInteger(event.id) && event.id >= 0 && event.id < seen.messages;
  return wasSent ? undefined : `message ${event.id} was never sent`;
}
