import type { CheckedFile } from '../../checkers/check-file.ts';
import type { Explanation, Span } from '../../checkers/linearizability/types.ts';
import { callOf, describeCall } from '../../checkers/models/call.ts';
import { strongestOf } from '../../checkers/transactions/consistency-models.ts';
import { isTransactionKind } from '../../checkers/transactions/steps.ts';
import { isClient } from '../../history/operation.ts';
import { bothEnds, show, toJson } from '../../history/plain-data.ts';
import { placeOf, sharesLine } from '../../history/read/index.ts';
import { nameOf } from '../../history/read/source.ts';
import type { CycleMember } from '../../history/verdict.ts';
import { columns, counted } from '../../history/words.ts';
import { withoutImpliedKinds } from '../../store/implied-kinds.ts';
import { cycleLines, ruledOutBy, ruledOutLines } from './cycle-text.ts';

const MOST_CONCURRENT = 20;
const END_OF_ORDER = 8;
const MOST_STATES = 12;
const LONGEST_STATE = 100;

/** The verdict on one file in a line, followed by the reasons if it is not valid. */
export function checkText(checked: CheckedFile): string[] {
  const { verdict, violations, explanation, reason } = checked.judgement;
  const heading = `${nameOf(checked.file)}: ${verdict}${basisOf(checked)}`;
  if (verdict === 'unknown') return [heading, `  ${reason}`];
  if (explanation) {
    const others = violations.slice(1).map(({ property, message }) => `${property}: ${message}`);
    return [heading, ...[...explanationText(checked, explanation), ...others].map((line) => `  ${line}`)];
  }
  const details = violations.flatMap(({ property, message, operations = [], cycle }) => {
    if (cycle)
      return cycleLines(property, cycle, (member) => memberPlace(checked.lines, member)).map((line) => `  ${line}`);
    const places = operations.map((at) => placeOf(checked.lines, at)).join(' and ');
    return `  ${property}: ${message}${places && ` (${places})`}`;
  });
  return [heading, ...details, ...ruledOutLines(violations).map((line) => `  ${line}`)];
}

export function memberPlace(lines: ArrayLike<number>, { operations }: CycleMember): string {
  return spanText(lines, { invoke: operations[0]!, complete: operations[1] });
}

/** The verdict on one file, for `--json`. A valid history's order is left out, since it is as long as the history. */
export function checkJson(checked: CheckedFile): object {
  const { file, model, inferred, independent, lines, judgement, consistencyModels } = checked;
  const { verdict, reason, notes, explanation } = judgement;
  const violations = withoutImpliedKinds(judgement).violations.map((violation) => ({
    ...violation,
    lines: violation.operations?.map((at) => lines[at]),
    cycle: violation.cycle?.map((member) => ({ ...member, lines: member.operations.map((at) => lines[at]) })),
  }));
  return {
    file,
    verdict,
    violations,
    model,
    ...(isTransactionKind(model) && {
      consistencyModel: strongestOf(consistencyModels),
      rulesOut: ruledOutBy(violations),
    }),
    inferred,
    independent: independent || undefined,
    reason,
    notes,
    explanation: explanation && toJson(explanation),
  };
}

export function basisOf({ model, inferred, independent, history, consistencyModels }: CheckedFile): string {
  if (model === undefined) return '';
  const consistency = isTransactionKind(model) ? `, ${strongestOf(consistencyModels)}` : '';
  const invoked = history.reduce((count, line) => count + Number(line.type === 'invoke' && isClient(line)), 0);
  return ` (${inferred ? 'inferred ' : ''}model ${model}${consistency}${independent ? ', [key value] tuples' : ''}${invoked > 0 ? `, ${counted(invoked, 'operation')}` : ''})`;
}

function explanationText(checked: CheckedFile, explanation: Explanation): string[] {
  const { key, culprit, concurrent, order } = explanation;
  const { property } = checked.judgement.violations[0]!;
  const unless = property === 'linearizability' ? '' : ', unless another took effect after it had timed out';
  // Those that truly overlap the culprit say more than old indeterminate ones.
  const byEnd = concurrent.toSorted((a, b) => (b.complete ?? b.invoke) - (a.complete ?? a.invoke));
  const listed = byEnd.slice(0, MOST_CONCURRENT).sort((a, b) => a.invoke - b.invoke);
  const ending = order.slice(-END_OF_ORDER).map((invoke) => spanAt(checked, invoke));
  const cells = [culprit, ...listed, ...ending].map((span) => cellsOf(checked, span));
  const rows = columns(cells, '  ').map((row) => `  ${row}`);
  const unlisted = concurrent.length - listed.length;
  const rest = order.length > ending.length ? ', and ends' : '';
  return [
    `${property}: no order can place this operation${key === undefined ? '' : ` on key ${show(key)}`}${unless}:`,
    rows[0]!,
    ...statesText(explanation),
    concurrent.length === 0 ? 'Nothing was concurrent with it.' : 'Concurrent with it:',
    ...rows.slice(1, 1 + listed.length),
    ...(unlisted > 0 ? [`  and ${unlisted} more, which --json lists`] : []),
    order.length === 0
      ? 'No operation has to come before it.'
      : `The longest order that works has ${counted(order.length, 'operation')}${rest}:`,
    ...rows.slice(1 + listed.length),
  ];
}

function statesText({ states, allStates }: Explanation): string[] {
  const shown = states.slice(0, MOST_STATES).map((state) => show(state, Infinity));
  const lead = `While it was open, the state could have been${allStates && shown.length === states.length ? '' : ' (among others, perhaps)'}:`;
  if (shown.join(', ').length <= LONGEST_STATE) return [`${lead} ${shown.join(', ')}`];
  return [lead, ...shown.map((state) => `  ${bothEnds(state, LONGEST_STATE)}`)];
}

function spanAt({ history }: CheckedFile, invoke: number): Span {
  const { process, f } = history[invoke]!;
  for (let complete = invoke + 1; complete < history.length; complete++) {
    if (history[complete]!.process === process && history[complete]!.f === f) return { invoke, complete };
  }
  return { invoke };
}

function cellsOf({ history, lines, independent }: CheckedFile, { invoke, complete }: Span): string[] {
  const line = history[invoke]!;
  const end = complete === undefined ? undefined : history[complete];
  const what = describeCall(callOf(line, end, independent), (value) => bothEnds(show(value, Infinity), LONGEST_STATE));
  const outcome = end === undefined ? ' (never completed)' : end.type === 'info' ? ' (outcome unknown)' : '';
  return [spanText(lines, { invoke, complete }), `process ${line.process}`, what + outcome];
}

export function spanText(lines: ArrayLike<number>, { invoke, complete }: Span): string {
  if (complete === undefined) return placeOf(lines, invoke);
  if (sharesLine(lines, invoke)) return `line ${lines[invoke]}, entries ${invoke + 1} to ${complete + 1}`;
  return `line ${lines[invoke]} to line ${lines[complete]}`;
}
