/** Doubts about whether a history was understood as it was meant. They never change the verdict. */
import { type History, isClient } from '../history/operation.ts';
import { show } from '../history/plain-data.ts';
import { judge } from './linearizability/judge.ts';
import { looksLikeTuples } from './linearizability/tuples.ts';
import type { LinearizabilityJudgement, LinearizabilityOptions } from './linearizability/types.ts';
import type { Model } from './models/model.ts';
import { casRegister, register } from './models/register.ts';

/** A failure within this many operations of a key's start may only mean that the starting state is wrong. */
const EARLY = 20;
/** The work allowed for checking a history again by Knossos's convention. */
const SECOND_CHECK_STEPS = 1_000_000;
const SECOND_CHECK_STEPS_PER_LINE = 20;

type Options = LinearizabilityOptions & { readonly model: Model };

export function notesOn(history: History, judgement: LinearizabilityJudgement, options: Options): string[] {
  const { model } = options;
  const notes: string[] = [];
  if (options.independent === undefined && looksLikeTuples(history) !== 'no') {
    notes.push('its pairs were taken as plain values. If they are [key value] tuples, give --independent.');
  }
  if (timeGoesBack(history)) {
    notes.push('its times go back, and only the order of its lines counts. If logs were joined, sort them by time.');
  }
  const { explanation } = judgement;
  const failsEarly = explanation && explanation.order.length <= EARLY && explanation.states.includes(model.initial);
  if (options.initial === undefined && failsEarly) {
    notes.push(`the state was taken to start as ${show(model.initial)}. If it did not, give --initial.`);
  }
  if (explanation && (model === register || model === casRegister) && passesWithoutNilReads(history, options)) {
    notes.push(
      'it is invalid only for its reads of nil. To Knossos, a read of nil means "unknown" and always passes; to Squall, ' +
        'it saw an empty register. End a read that learned nothing in "fail" or "info".',
    );
  }
  return notes;
}

function passesWithoutNilReads(history: History, options: Options): boolean {
  const lenient = history.map((line) => {
    if (line.type !== 'ok' || line.f !== 'read' || !isClient(line)) return line;
    const seen = options.independent && Array.isArray(line.value) ? line.value[1] : line.value;
    return (seen ?? null) === null ? { ...line, type: 'info' as const } : line;
  });
  if (lenient.every((line, at) => line === history[at])) return false;
  const maxSteps = SECOND_CHECK_STEPS + SECOND_CHECK_STEPS_PER_LINE * history.length;
  return judge(lenient, { ...options, maxSteps }, String).verdict === 'valid';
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
