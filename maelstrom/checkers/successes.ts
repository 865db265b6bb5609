/** Maelstrom's Stats checker: each kind of operation that was tried must succeed at least once. */
import { NEMESIS } from '../../history/operation.ts';
import { type Judgement, judgementOf, VALID } from '../../history/verdict.ts';
import type { History, Operation } from '../../sim/index.ts';

/** Follows which kinds of operation have succeeded. Give it each line in turn. */
export class SuccessTracker {
  /** The kinds that were tried and have never succeeded. */
  readonly owed = new Set<string>();
  private readonly succeeded = new Set<string>();

  get isComplete(): boolean {
    return this.owed.size === 0;
  }

  add({ type, f }: Operation): void {
    if (type === 'invoke' && !this.succeeded.has(f)) this.owed.add(f);
    else if (type === 'ok' && this.owed.delete(f)) this.succeeded.add(f);
  }
}

/** Judges a history only at the deadline of the healed phase, so that faults are no excuse. */
export function checkSuccesses(history: History): Judgement {
  const deadline = history.findLastIndex(({ process, f }) => process === NEMESIS && f === 'deadline');
  if (deadline < 0) return VALID;
  const tracker = new SuccessTracker();
  for (const line of history) tracker.add(line);
  const [kind] = tracker.owed;
  if (kind === undefined) return VALID;
  const tries = history.filter(({ type, f }) => type === 'invoke' && f === kind).length;
  const last = history.findLastIndex(({ process, type, f }) => process !== NEMESIS && type !== 'invoke' && f === kind);
  const calmMs = history.findLast(({ process, f }) => process === NEMESIS && f === 'calm')?.time;
  const message =
    `no ${[...tracker.owed].join(' and no ')} ever succeeded, although all faults had healed at ${calmMs} ms: ` +
    `${kind} was tried ${tries === 1 ? 'once' : `${tries} times`} by ${history[deadline]!.time} ms` +
    (history[last]?.error ? `, last with the outcome "${history[last].error}"` : '');
  return judgementOf([
    { property: 'termination', kind: 'liveness', message, operations: last < 0 ? [deadline] : [last, deadline] },
  ]);
}
