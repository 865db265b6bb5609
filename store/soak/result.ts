// What summary.json holds for each protocol: what was tested, how far the search got, and the verdict.
import type { Verdict } from '../../history/verdict.ts';
import type { Options } from '../../sim/api/protocol.ts';
import type { FaultName } from '../../sim/cluster/faults.ts';
import type { Spec } from '../spec.ts';
import type { Span } from './spans.ts';
import type { Tally } from './tally.ts';

/** A protocol in a soak or a comparison: all that is known of it before any run. */
export interface ProtocolUnderTest {
  /** Its name, or its path where two have the same name. */
  readonly protocol: string;
  readonly spec: Spec;
  /** The protocol's own options, which a command need not spell out. */
  readonly defaults: Options;
  readonly progressLabel: string;
  readonly allowedFaults: readonly FaultName[];
  /** The `sometimes` marks that it declares. */
  readonly sometimes: readonly string[];
}

/** How far a protocol's search has got. It is enough to resume from. */
export interface Checkpoint {
  readonly tally: Tally;
  /** Exactly the seeds that `tally` counts. */
  readonly covered: readonly Span[];
  /** This protocol's share of the wall-clock time of the search. */
  readonly seconds: number;
  readonly stopped?: 'fail-fast' | 'hangs';
}

/** The result of searching one protocol's seeds. */
export interface ProtocolResult extends ProtocolUnderTest, Tally, Omit<Checkpoint, 'tally'> {
  readonly verdict: Verdict;
  /** Why the verdict is `unknown`. */
  readonly reason?: string;
  /** For each property, the runs that broke it. */
  readonly byProperty: Readonly<Record<string, number>>;
}

export function overallVerdict(results: readonly ProtocolResult[]): Verdict {
  const verdicts = results.map(({ verdict }) => verdict);
  return verdicts.includes('invalid') ? 'invalid' : verdicts.includes('unknown') ? 'unknown' : 'valid';
}
