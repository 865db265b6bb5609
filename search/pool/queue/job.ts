// What travels through Redis. A job names no file and holds no code.

import { count, counts, type Shape, text } from '../../../store/soak/shape.ts';
import { TALLY } from '../../../store/soak/tally.ts';
import type { Settings } from '../../../trial/settings.ts';
import type { RangeResult, RangeTask } from '../tasks.ts';

export interface RangeJob extends Pick<RangeTask, 'from' | 'to' | 'origin' | 'failFast' | 'coverage'> {
  /** The version of Squall, which is also that of this format. */
  readonly squall: string;
  readonly digest: string;
  readonly settings: Required<Settings>;
}

export interface Served extends RangeResult {
  readonly worker: string;
  readonly threads: number;
}

export type Answer = Served | { readonly refused: string };

export const JOB: Shape = {
  ...counts(['from', 'to', 'origin']),
  settings: { options: {}, faults: {}, maxSteps: count },
};
export const SERVED: Shape = { ...counts(['to', 'threads']), worker: text, busyMs: Number.isFinite, tally: TALLY };
