/** Maelstrom's availability checker: a given share of operations must succeed. */
import { type History, isClient, type Operation } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';

/** An operation that is still open when the history ends has not had its time, so it counts neither way. */
export function checkAvailability(history: History, least: number): Judgement {
  const open = new Map<Operation['process'], number>();
  let [completed, succeeded] = [0, 0];
  let firstMiss: [invoke: number, completion: number] | undefined;
  for (const [at, line] of history.entries()) {
    const invoke = open.get(line.process);
    if (!isClient(line)) continue;
    if (line.type === 'invoke') open.set(line.process, at);
    else if (invoke !== undefined) {
      open.delete(line.process);
      completed++;
      if (line.type === 'ok') succeeded++;
      else firstMiss ??= [invoke, at];
    }
  }
  if (!firstMiss || succeeded / completed >= least) return VALID;
  const { f, node } = history[firstMiss[0]]!;
  const { type, error } = history[firstMiss[1]]!;
  const message =
    `${succeeded} of ${completed} operations succeeded, but ${least === 1 ? 'all' : `a share of ${least}`} must. ` +
    `The first that did not was a ${f}${node ? ` on ${node}` : ''}, with the outcome ${show(error ?? type)}`;
  return judgementOf([{ property: 'availability', message, operations: firstMiss }]);
}
