/** The public types that `run`, `replay`, `shrink` and the test helpers share. */
import type { History } from '../history/operation.ts';
import type { Judgement } from '../history/verdict.ts';
import type { FaultMix, FaultSettings } from '../nemesis/mix.ts';
import type { Options } from '../sim/api/protocol.ts';
import type { FaultCounts } from '../sim/cluster/fault-counts.ts';
import type { Assumptions } from '../sim/legal/assumptions.ts';
import type { Step } from '../sim/recording/schedule.ts';
import type { Settings } from '../trial/settings.ts';

/** One simulated run, judged. */
export interface Run extends Judgement {
  /** The seed that made this run, or the run that it was made from. */
  readonly seed?: string;
  /** Every option of the protocol, as it was run. */
  readonly options: Options;
  /** The fault settings that it was run with. `replay` and `shrink` keep them. */
  readonly faults: FaultSettings;
  /** What every step kept to. A run that followed a schedule as written has none. */
  readonly assumptions?: Assumptions;
  /** The faults that its seed drew. A replay has none. */
  readonly mix?: FaultMix;
  /** How often each fault struck. */
  readonly faultsFired: Readonly<FaultCounts>;
  /** The number of messages handled, timers fired, client requests, and node or partition faults. */
  readonly steps: number;
  /** A digest that is equal for two runs that took the same steps at the same times and left the same history. */
  readonly fingerprint: string;
  /** What the checkers read. */
  readonly history: History;
  /** What happened, as `replay` and `shrink` take it. */
  readonly schedule: readonly Step[];
  /** The steps of a replay that did not apply, each with its index in the given schedule. */
  readonly skipped: readonly { readonly index: number; readonly step: Step; readonly reason: string }[];
  /** The steps of a replay that were taken, though no seed could take them under the protocol's assumptions. */
  readonly illegal: Run['skipped'];
  /** The run in numbered steps, and then its violations. */
  story(): string;
}

/** A run, its steps, or the path or file URL of a schedule file or of a saved run. */
export type Schedule = Run | readonly Step[] | string | { readonly href: string };

export interface Saving {
  /** A folder to save the run in, with its report. Default: nothing is written. */
  readonly out?: string;
}

export interface RunOptions extends Settings, Saving {
  /** Default: a fresh one, which the result names. */
  readonly seed?: string | number;
}

/** `options` override those that the schedule was made with. */
export interface ReplayOptions extends Omit<Settings, 'faults'>, Saving {}

export interface ShrinkOptions extends ReplayOptions {
  /** The property that must still break. Default: the gravest of those broken. */
  readonly property?: string;
  /** Real time after which the best so far is returned. Default: no limit. */
  readonly timeoutMs?: number;
}
