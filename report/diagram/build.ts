/** Builds the scene of a space-time diagram from part of a run: a row for each step, with the violations marked. */

import { gravest } from '../../checkers/gravity.ts';
import { InputError } from '../../history/input-error.ts';
import { groupBy } from '../../history/lists.ts';
import { show } from '../../history/plain-data.ts';
import type { Judgement } from '../../history/verdict.ts';
import { grouped } from '../../history/words.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { REPLAY_ADVICE } from '../../store/run/folder.ts';
import type { StoryMessage } from '../story/build.ts';
import { outcomeTexts } from '../story/phrases.ts';
import { longestDataOf } from './detail.ts';
import type { Excerpt } from './excerpt.ts';
import { lossRows, type RowContext, stepRow, uncountedRow } from './rows.ts';
import type { Row, Scene } from './scene.ts';
import { type IndexedRows, markViolation } from './violations.ts';

/** A run that can be drawn. */
export interface Recording extends Judgement {
  /** The protocol's name. */
  readonly name: string;
  readonly steps: number;
  /** Each call reads the trace again from its start. */
  trace(): Iterable<TraceEvent>;
}

/** The scene opens at the step `wanted`, or else at the gravest violation. */
export function sceneOf(recording: Recording, excerpt: Excerpt, wanted?: number): Scene {
  const { name, verdict, steps: total } = recording;
  const [first, last] = [excerpt.steps[0]!.number, excerpt.steps.at(-1)!.number];
  const laneOf = laneFinder(excerpt);
  const indexed = rowsOf(recording, excerpt, laneOf);
  const { rows } = indexed;
  const violations = recording.violations.map((violation) => markViolation(violation, indexed, excerpt));
  const violationRow = violations[recording.violations.indexOf(gravest(recording.violations)!)]?.row;
  const isWhole = first === 0 && last >= total;
  return {
    title: `${name}: ${verdict}`,
    lanes: excerpt.story.nodes.map(({ id, role }) => ({ id, role })),
    rows,
    spells: excerpt.faults.spans(rows.length, laneOf),
    focus: (wanted === undefined ? violationRow : indexed.rowOfStep(wanted)) ?? 0,
    violationRow,
    violations,
    excerpt: isWhole
      ? undefined
      : `Only steps ${grouped(first || 1)} to ${grouped(last)} of ${grouped(total)} are shown.`,
  };
}

function laneFinder({ story }: Excerpt): (node: string) => number {
  const lanes = new Map(story.nodes.map(({ id }, lane) => [id, lane]));
  return (node) => {
    if (lanes.has(node)) return lanes.get(node)!;
    throw new InputError(`The trace names a node ${show(node)} that it does not list. ${REPLAY_ADVICE}`);
  };
}

function rowsOf(recording: Recording, excerpt: Excerpt, laneOf: RowContext['laneOf']): IndexedRows {
  const { story, steps, faults, stepOf } = excerpt;
  const isEnding = steps.at(-1)!.number >= recording.steps;
  const failsAtStart = recording.violations.some(({ step }) => step === 0);
  const rows: Row[] = [];
  const rowOfStep = new Map<number | undefined, number>();
  const rowOfDeadline = new Map<number | undefined, number>();
  const originOf = ({ from, sentStep }: StoryMessage) => ({ lane: laneOf(from), row: rowOfStep.get(sentStep) ?? -1 });
  const context = { story, isEnding, longestData: longestDataOf(steps.length), laneOf, originOf };
  const losses = groupBy(story.messages, ({ lost }) => lost?.step);
  for (const step of steps) {
    if (step.number > 0 || steps.length === 1 || failsAtStart || outcomeTexts(step).length > 0) {
      rowOfStep.set(step.number, rows.length);
      for (const event of [step.event, ...step.effects]) faults.add(event, rows.length);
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
  return { rows, rowOfStep: (step) => rowOfStep.get(Math.min(step, recording.steps)), rowOfLine };
}
