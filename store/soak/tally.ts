// The counts that summary.json holds for each protocol. Workers report their ranges of seeds in the same form.
import { isRecord } from '../../history/plain-data.ts';
import type { Measurements } from '../../sim/api/measurements.ts';
import type { FaultCounts } from '../../sim/cluster/fault-counts.ts';
import { FAULT_NAMES, NAMED_ONLY_FAULTS } from '../../sim/cluster/faults.ts';
import { CODE_COVERAGE, type CodeCoverage } from './coverage.ts';
import type { LostRun } from './lost-run.ts';
import { count, counts, fits, optional, text } from './shape.ts';

/** One run that broke a property. */
export interface Example {
  readonly seed: number;
  readonly steps: number;
  readonly message: string;
  /** How far the run got, if it never returned because it hung or killed its worker. */
  readonly mishap?: LostRun;
}

/** The runs that broke one property. */
export interface Group {
  readonly property: string;
  readonly runs: number;
  readonly firstSeed: number;
  /** How many of them each strategy made. A run whose strategy is not known is left out. */
  readonly strategies?: Readonly<Record<string, number>>;
  /** The runs with the fewest steps. */
  readonly examples: readonly Example[];
}

/** The work done before the heal. */
export interface UnderFaults {
  /** The seeds that were measured. One that never returned was not. */
  readonly runs: number;
  /** The seeds that decided or completed something. */
  readonly progressed: number;
  /** The client operations that succeeded. */
  readonly operations: number;
}

/** The seeds whose second run could not be judged, and the lowest of them. Each has the verdict of its first run. */
export interface SecondUnknown {
  readonly runs: number;
  readonly seed: number;
  readonly strategy: string;
  readonly reason: string;
}

/** How the clients' operations ended. Those that are `open` had not when their run did. */
export type Outcomes = Record<'ok' | 'fail' | 'info' | 'open', number>;

/** The calls of a program's `request` that threw one error. */
export interface ThrownError {
  readonly calls: number;
  /** The lowest seed that had such a call, and the error as it was there. Its numbers may differ in the other calls. */
  readonly seed: number;
  readonly error: string;
  readonly place?: string;
}

/** The calls of `request` that were left pending with nothing to wait for, and one of them from the lowest seed. */
export interface Unsettled {
  readonly calls: number;
  readonly seed: number;
  readonly node: string;
  readonly f: string;
}

/** A seed counts as one run, even if it made two. Events and faults are those of both. */
export interface Tally {
  runs: number;
  failures: number;
  events: number;
  progressed: number;
  /** This is missing if no seed was measured, as in a summary from Squall 0.1. */
  underFaults?: UnderFaults;
  secondUnknown?: SecondUnknown;
  /** This is missing in a summary from Squall 0.2 or before. */
  outcomes?: Outcomes;
  thrown?: ThrownError[];
  /** The ends of programs that were no violation. `calls` counts them, and `error` says how each ended. */
  exits?: ThrownError[];
  unsettled?: Unsettled;
  coverage?: CodeCoverage;
  /** What the runs measured. Only a Maelstrom program with a time limit has this. */
  measurements?: Measurements;
  /** Runs made twice, to test determinism. */
  repeated: number;
  /** Runs that never returned. */
  lost: number;
  /** Runs that hit a limit, and the first of them. */
  limited: number;
  firstLimited?: { readonly seed: number; readonly reason: string };
  /** Whether a run broke any property other than `voting`, which is what --fail-fast stops for. */
  stopsFast: boolean;
  failingSeeds: number[];
  groups: Group[];
  faults: FaultCounts;
  messageTypes: string[];
  /** For each mark, the runs that reached it. */
  marks: Record<string, number>;
}

const countsByName = (value: unknown): boolean => isRecord(value) && fits(Object.values(value), [count]);

const ERRORS = optional([{ calls: count, seed: count, error: text, place: optional(text) }]);

/** The shape that a tally must have, whether it is read from a file or from a queue. */
export const TALLY = {
  ...counts(['runs', 'failures', 'events', 'progressed', 'repeated', 'lost', 'limited']),
  firstLimited: optional({ seed: count, reason: text }),
  underFaults: optional(counts(['runs', 'progressed', 'operations'])),
  secondUnknown: optional({ runs: count, seed: count, strategy: text, reason: text }),
  outcomes: optional(counts(['ok', 'fail', 'info', 'open'])),
  thrown: ERRORS,
  exits: ERRORS,
  unsettled: optional({ calls: count, seed: count, node: text, f: text }),
  coverage: optional(CODE_COVERAGE),
  measurements: optional((value) => isRecord(value) && Object.values(value).every(countsByName)),
  failingSeeds: [count],
  groups: [
    {
      property: text,
      runs: count,
      firstSeed: count,
      strategies: optional(countsByName),
      examples: [{ seed: count, steps: count, message: text }],
    },
  ],
  faults: { ...counts(FAULT_NAMES), ...Object.fromEntries(NAMED_ONLY_FAULTS.map((name) => [name, optional(count)])) },
  messageTypes: [text],
  marks: countsByName,
} as const;
