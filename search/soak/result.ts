import type { Verdict } from '../../history/verdict.ts';
import { runCommand } from '../trial/command-line.ts';
import type { Standing } from './campaign.ts';
import type { Entrant } from './protocol-under-test.ts';
import { addTallies, emptyTally, type Tally } from './tally.ts';

/** What the search of one protocol came to. */
export interface ProtocolResult extends Entrant, Tally, Omit<Standing, 'tally'> {
  readonly verdict: Verdict;
  /** Why the verdict is `unknown`. */
  readonly reason?: string;
  /** For each property, the runs that broke it. */
  readonly byProperty: Readonly<Record<string, number>>;
}

/** `shortfall` says why the search was less than was asked for, if it was. */
export function resultOf(entrant: Entrant, standing: Standing, shortfall?: string): ProtocolResult {
  const { protocol, spec, defaults, progressLabel, allowedFaults, sometimes } = entrant;
  const { tally, covered, seconds, stopped } = standing;
  const reason = tally.failures > 0 ? undefined : (shortfall ?? doubtOf(tally, progressLabel));
  return {
    protocol,
    verdict: tally.failures > 0 ? 'invalid' : reason ? 'unknown' : 'valid',
    reason,
    byProperty: Object.fromEntries(tally.groups.map(({ property, runs }) => [property, runs])),
    seconds: Math.round(seconds * 1000) / 1000,
    ...{ covered, stopped, ...tally },
    ...{ spec, defaults, progressLabel, allowedFaults, sometimes },
  };
}

export function standingOf(result: ProtocolResult): Standing {
  const { covered, seconds, stopped } = result;
  return { tally: addTallies(emptyTally(), result), covered, seconds, stopped };
}

/** The command that runs one of its seeds again. */
export function commandFor({ spec, defaults }: Entrant, seed: number): string {
  return runCommand(spec, defaults, String(seed));
}

export function overallVerdict(results: readonly ProtocolResult[]): Verdict {
  const verdicts = results.map(({ verdict }) => verdict);
  return verdicts.includes('invalid') ? 'invalid' : verdicts.includes('unknown') ? 'unknown' : 'valid';
}

function doubtOf({ runs, progressed, limited, firstLimited }: Tally, progressLabel: string): string | undefined {
  if (runs === 0) return 'no seed was run';
  if (firstLimited) return `${limited} of the runs hit a limit (seed ${firstLimited.seed}: ${firstLimited.reason})`;
  return progressed === 0 ? `no run ${progressLabel}, so nothing was tested` : undefined;
}
