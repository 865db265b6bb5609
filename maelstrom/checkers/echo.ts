import { ENDED_BY, type History, NEMESIS, type Operation } from '../../history/operation.ts';
import { sameValue, show } from '../../history/plain-data.ts';
import { type Judgement, judgementOf, VALID, type ViolationKind } from '../../history/verdict.ts';

/**
 * Checks that every `echo` is answered with its own value. If there is a `deadline` fact, the answer must come before
 * it, unless the node crashed. Nor is a node blamed for a timeout while it was down or paused.
 */
export function checkEcho(history: History): Judgement {
  const open = new Map<Operation['process'], number>();
  const stopped = new Set<unknown>();
  /** By node: the line at which it last came back. */
  const returns = new Map<unknown, number>();
  const broken = (invoked: number, at: number, outcome: string, kind: ViolationKind = 'safety'): Judgement => {
    const { node, value } = history[invoked]!;
    const message = `${node} was asked to echo ${show(value)}, and ${outcome}`;
    return judgementOf([
      { property: kind === 'safety' ? 'echo' : 'termination', kind, message, operations: [invoked, at] },
    ]);
  };
  for (const [at, { process, type, f, value, error }] of history.entries()) {
    const invoked = open.get(process);
    if (process === NEMESIS && (f === 'crash' || f === 'kill' || f === 'pause')) stopped.add(value);
    if (process === NEMESIS && (f === 'restart' || f === 'resume') && stopped.delete(value)) returns.set(value, at);
    if (process === NEMESIS && (f === 'crash' || f === 'kill' || f === 'restart')) {
      for (const [client, line] of open) if (history[line]!.node === value) open.delete(client);
    } else if (process === NEMESIS && f === 'deadline') {
      const [unanswered] = open.values();
      if (unanswered !== undefined) return broken(unanswered, at, 'never answered', 'liveness');
    } else if (type === 'invoke') open.set(process, at);
    else if (invoked !== undefined) {
      const { node } = history[invoked]!;
      const wasStopped = stopped.has(node) || (returns.get(node) ?? -1) > invoked;
      if (wasStopped && (error === ENDED_BY.timeout || error === ENDED_BY.crash)) {
        open.delete(process);
        continue;
      }
      if (type !== 'ok') return broken(invoked, at, `did not: ${error}`);
      if (!sameValue(value, history[invoked]!.value)) return broken(invoked, at, `answered ${show(value)}`);
      open.delete(process);
    }
  }
  return VALID;
}
