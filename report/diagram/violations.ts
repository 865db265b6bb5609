/** Finds the step at which a violation is best shown, and marks its rows in a scene. */

import { isRecord } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { retold } from '../story/phrases.ts';
import { cut } from '../story/values.ts';
import { type Excerpt, focusOf } from './excerpt.ts';
import type { PlacedViolation, Row } from './scene.ts';

const LONGEST_MESSAGE = 2000;

/** The rows of a scene, with the ways to find one. */
export interface IndexedRows {
  readonly rows: readonly Row[];
  rowOfStep(step: number): number | undefined;
  /** The row in which a line of the history was written. */
  rowOfLine(position: number | undefined): number | undefined;
}

/**
 * A program that exits and is then asked for something breaks `exception` only at the end of the run, with a message
 * that begins with its node. The exit is the cause, so the violation is moved to that step.
 */
export function movedToExit(violation: Violation, trace: () => Iterable<TraceEvent>): Violation {
  if (violation.property !== 'exception' || violation.step !== undefined) return violation;
  let step: number | undefined;
  for (const event of trace()) {
    if (event.event !== 'state' || !violation.message.startsWith(`${event.node} `)) continue;
    step = isRecord(event.state) && event.state.exited === true ? (step ?? event.step) : undefined;
  }
  return { ...violation, step };
}

/** Adds a note to the violation's own row, and to each other row that it names. */
export function markViolation(violation: Violation, indexed: IndexedRows, excerpt: Excerpt): PlacedViolation {
  const { rows, rowOfStep, rowOfLine } = indexed;
  const { property, operations = [] } = violation;
  const { step, position } = focusOf(violation);
  const row = step === undefined ? rowOfLine(position) : rowOfStep(step);
  const others = [...new Set(operations.flatMap((at) => rowOfLine(at) ?? []))].filter((other) => other !== row);
  const own = rows[row ?? -1];
  const related = [...new Set(others.map((other) => rows[other]!.step))].sort((a, b) => a - b);
  const message = retold({ ...violation, process: excerpt.processOf(operations.at(-1) ?? -1) });
  const text = own ? `part of the violation at step ${own.step}` : `part of a violation: ${property}`;
  for (const other of others) {
    const { notes } = rows[other]!;
    if (!notes.some((note) => note.text === text)) notes.push({ text, tone: 'involved' });
  }
  own?.notes.push({ text: violationLabel(property), more: cut(message, LONGEST_MESSAGE), related, tone: 'violation' });
  return { message, row, related };
}

/** A name may be of a property, such as `agreement`, or of a failure, such as `exception`, so no verb suits them all. */
export function violationLabel(property: string): string {
  return `✕ ${property}`;
}
