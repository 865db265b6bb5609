// A lost run is one that never returned: it looped, or it killed its thread or process. summary.json says how far it
// got, so that it can be recorded up to that point later.
import type { StrategyName } from '../../nemesis/mix.ts';

/** How far a worker had got, as read from its heartbeat. */
export interface Position {
  /** The seed's offset in its range, or a negative number before the first, unless the process died too fast. */
  readonly place?: number;
  /** Which of the seed's runs the worker was in. It is missing outside a seeded run, or if the process died too fast. */
  readonly strategy?: StrategyName;
  /** How many times a handler was entered or left in this run. It is odd while one is running. The name is stored. */
  readonly edges: number;
  /** The bound of each `random` call that the running handler made. A recording repeats these draws. */
  readonly bounds?: readonly number[];
}

export interface LostRun extends Position {
  readonly property: 'hang' | 'exception';
  /** The end of a sentence that starts with a handler's name, such as "ran out of memory". */
  readonly message: string;
}
