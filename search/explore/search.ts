import { CutShort } from './budget.ts';
import type { Confirmed } from './counterexample/confirm.ts';
import type { StateSpace } from './state-space/state-space.ts';

/** What a race asks of each of its searches, and what `explore` reports of the one that leads. */
export interface Search {
  readonly space: StateSpace;
  /** How many distinct states it has visited. */
  readonly size: number;
  /** Every schedule of up to this many steps has been checked. */
  readonly depth: number;
  readonly found: Confirmed | undefined;
  /** A property that a schedule seemed to break, and did not when it was replayed. */
  readonly unconfirmed?: string;
  /** Whether the checkers have passed a history in which the workload made progress. */
  readonly hasPassedHistory?: boolean;
  /** Searches to the end, and yields when a pause is due. */
  run(): Generator<void>;
  /** Returns whether a search that has ended has the answer: either nothing breaks, or `found` is shortest. */
  conclude(): boolean;
  /** After the search was cut short, sets `found` to a violation that was not yet shown to be shortest, if it can. */
  salvage?(): boolean;
}

export function tooDeep(mostSteps: number): CutShort {
  return new CutShort(`some schedules are longer than ${mostSteps} steps; --depth allows more`);
}
