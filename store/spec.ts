import type { FaultSettings } from '../nemesis/mix.ts';
import type { Options } from '../sim/api/protocol.ts';
import type { Assumptions } from '../sim/legal/assumptions.ts';

/** A schedule's first line leaves out a step limit of this value, so stored schedules depend on it. */
export const DEFAULT_MAX_STEPS = 1_000_000;

/** A protocol and its settings as plain data. It is stored in run.json and summary.json, and sent to workers. */
export interface Spec extends Following {
  /** What `loadProtocol` takes: a built-in name or a path. */
  readonly protocol: string;
  readonly options: Options;
  readonly faults: FaultSettings;
  readonly maxSteps: number;
}

/** How a schedule is to be followed. */
export interface Following {
  /** The assumptions that the schedule was made under. They hold beside the protocol's own. */
  readonly recorded?: Assumptions;
  /** Whether the replay adds no step, as for a schedule that a person wrote, or one of version 1. */
  readonly asWritten?: boolean;
}
