/** Builds the scene of a space-time diagram from part of a run: a row for each step, with the violations marked. */

import { InputError } from '../../history/input-error.ts';
import { groupBy } from '../../history/lists.ts';
import { show } from '../../history/plain-data.ts';
import type { Judgement, Violation } from '../../history/verdict.ts';
import { grouped } from '../../history/words.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { REPLAY_ADVICE } from '../../store/run/folder.ts';
import type { StoryMessage } from '../story/build.ts';
import { outcomeTexts } from '../story/phrases.ts';
import { cut } from '../story/values.ts';
import { type Excerpt, focusOf } from './excerpt.ts';
import { lossRows, type RowContext, stepRow, uncountedRow } from './rows.ts';
import type { Note, Row, Scene } from './scene.ts';

const LONGEST_MESSAGE = 600;

/** A run that can be drawn. */
export interface Recording extends Judgement {
  /** The protocol's name. */
  readonly name: string;
  readonly steps: number;
  /** Each call reads the trace again from its start. */
  trace(): Iterable<TraceEvent>;
}

/** The scene opens at the step `wanted`, or else at the violation `mainViolation`. */
export function sceneOf(recording: Recording, excerpt: Excerpt, mainViolation?: Violation, wanted?: number): Scene {
  const { name, verdict, violations, steps: total } = recording;
  const [first, last] = [excerpt.steps[0]!.number, excerpt.steps.at(-1)!.number];
  const laneOf = laneFinder(excerpt);
  const { rows, rowOfStep, rowOfLine } = rowsOf(excerpt, laneOf, last >= total);
  const rowOf = (violation: Violation | undefined): number | undefined => {
    const { step, position } = focusOf(violation);
    return step === undefined ? rowOfLine(position) : rowOfStep.get(Math.min(step, total));
  };
  for (const violation of violations) {
    const { property, message, operations = [] } = violation;
    const row = rowOf(violation);
    for (const other of new Set(operations.map(rowOfLine))) {
      if (other !== row) addNote(rows, other, { text: `part of the ${property} violation`, tone: 'involved' });
    }
    addNote(rows, row, { text: `✕ ${property} is broken`, more: cut(message, LONGEST_MESSAGE), tone: 'violation' });
  }
  const isWhole = first === 0 && last >= total;
  return {
    title: `${name}: ${verdict}`,
    lanes: excerpt.story.nodes.map(({ id, role }) => ({ id, role })),
    rows,
    spells: excerpt.faults.spans(rows.length, laneOf),
    focus: (wanted === undefined ? rowOf(mainViolation) : rowOfStep.get(wanted)) ?? 0,
    violationRows: violations.map((violation) => rowOf(violation) ?? -1),
    excerpt: isWhole
      ? undefined
      : `Only steps ${grouped(first || 1)} to ${grouped(last)} of ${grouped(total)} are shown.`,
  };
}

export function addNote(rows: readonly Row[], at: number | undefined, note: Note): void {
  rows[at ?? -1]?.notes.push(note);
}

function laneFinder({ story }: Excerpt): (node: string) => number {
  const lanes = new Map(story.nodes.map(({ id }, lane) => [id, lane]));
  return (node) => {
    if (lanes.has(node)) return lanes.get(node)!;
    throw new InputError(`The trace names a node ${show(node)} that it does not list. ${REPLAY_ADVICE}`);
  };
}

function rowsOf({ story, steps, faults, stepOf }: Excerpt, laneOf: RowContext['laneOf'], isEnding: boolean) {
  const rows: Row[] = [];
  const rowOfStep = new Map<number | undefined, number>();
  const rowOfDeadline = new Map<number | undefined, number>();
  const originOf = ({ from, sentStep }: StoryMessage) => ({ lane: laneOf(from), row: rowOfStep.get(sentStep) ?? -1 });
  const context = { story, isEnding, laneOf, originOf };
  const losses = groupBy(story.messages, ({ lost }) => lost?.step);
  for (const step of steps) {
    if (step.number > 0 || steps.length === 1 || outcomeTexts(step).length > 0) {
      rowOfStep.set(step.number, rows.length);
      faults.add(step.event, rows.length);
      rows.push(stepRow(step, context));
    }
    const uncounted = step.uncounted.map(uncountedRow);
    rows.push(
      ...[...lossRows(losses.get(step.number) ?? [], context), ...uncounted].sort((a, b) => a.timeMs - b.timeMs),
    );
    step.uncounted.forEach((event, at) => {
      if (event.event === 'history') rowOfDeadline.set(event.line.index, rows.lastIndexOf(uncounted[at]!));
    });
  }
  const rowOfLine = (position: number | undefined): number | undefined =>
    position === undefined ? undefined : (rowOfDeadline.get(position) ?? rowOfStep.get(stepOf(position)));
  return { rows, rowOfStep, rowOfLine };
}
