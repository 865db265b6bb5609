import { type History, NEMESIS, type Operation } from '../history/operation.ts';
import { type Judgement, judgementOf, VALID } from '../history/verdict.ts';

/** A counter of the operations that began after the latest `calm` fact and ended `ok`. Give it each line in turn. */
export function healedCompletions(): (line: Operation) => number {
  let begun: (number | string)[] | undefined;
  let completed = 0;
  return ({ process, type, f }) => {
    if (process === NEMESIS && f === 'calm') {
      begun = [];
      completed = 0;
    } else if (type === 'invoke') begun?.push(process);
    else if (begun?.includes(process)) {
      begun.splice(begun.indexOf(process), 1);
      if (type === 'ok') completed++;
    }
    return completed;
  };
}

/**
 * Checks liveness for clients. Once faults have healed, as many operations must succeed as the `deadline` fact says.
 */
export function progressChecker(history: History): Judgement {
  const at = history.findLastIndex((line) => line.process === NEMESIS && line.f === 'deadline');
  const due = history[at]?.value;
  if (typeof due !== 'number') return VALID;
  const calmAt = history.findLastIndex((line) => line.process === NEMESIS && line.f === 'calm');
  const count = healedCompletions();
  let completed = 0;
  for (let line = Math.max(calmAt, 0); line < at; line++) completed = count(history[line]!);
  if (completed >= due) return VALID;
  const message =
    `clients completed ${completed} of the ${due} operations due between ${history[calmAt]?.time} ms, ` +
    `when all faults had healed, and ${history[at]!.time} ms`;
  return judgementOf([{ property: 'termination', kind: 'liveness', message, operations: [at] }]);
}
