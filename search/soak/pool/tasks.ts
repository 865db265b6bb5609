import type { Step } from '../../../sim/schedule.ts';
import type { Spec } from '../../experiment.ts';
import type { SavedRun } from '../../saved-run.ts';
import type { Tally } from '../tally.ts';
import type { Mishap } from './mishap.ts';

/** Runs the seeds from `from` up to, but not including, `to`. */
export interface RangeTask {
  readonly kind: 'range';
  readonly spec: Spec;
  readonly from: number;
  readonly to: number;
  /** The first seed of the whole search, from which the seeds that are run twice are counted. */
  readonly origin: number;
  readonly failFast: boolean;
}

/** A range may end early. What is left of it is to be asked for again. */
export interface RangeResult {
  readonly to: number;
  readonly tally: Tally;
  readonly busyMs: number;
}

/** Plays a seed or a schedule, only to learn whether it returns. */
export interface ScreenTask {
  readonly kind: 'screen';
  readonly spec: Spec;
  readonly subject: string | readonly Step[];
}

/** Saves the run of a failing seed, shrunk unless `whole`. */
export interface KeepTask {
  readonly kind: 'keep';
  readonly spec: Spec;
  readonly seed: string;
  readonly property: string;
  readonly dir: string;
  readonly whole?: boolean;
  readonly mishap?: Mishap;
}

export type Task = RangeTask | ScreenTask | KeepTask;

interface Results {
  readonly range: RangeResult;
  readonly screen: null;
  readonly keep: Pick<SavedRun['record'], 'steps' | 'violations' | 'origin'>;
}

export type ResultOf<Of extends Task> = Results[Of['kind']];

export type Outcome<Result = unknown> = { readonly result: Result } | { readonly mishap: Mishap };

/** Between the pool and its host process. */
export type ToHost = { readonly id: number; readonly task: Task };
export type FromHost = { readonly id: number } & (
  | Outcome
  | { readonly error: { readonly name: string; readonly message: string; readonly stack?: string } }
  | { readonly stalledAt: Pick<Mishap, 'place' | 'edges'> | undefined }
);
