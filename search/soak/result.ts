// Turns a protocol's counts into its verdict. A search with no failures is `unknown` if it was cut short or tested
// nothing.
import type { Checkpoint, ProtocolResult, ProtocolUnderTest } from '../../store/soak/result.ts';
import type { Tally } from '../../store/soak/tally.ts';
import { runCommand } from '../../trial/command-line.ts';
import { addTallies, emptyTally } from './tally.ts';

/** `shortfall` says why the search was less than was asked for, if it was. */
export function resultOf(tested: ProtocolUnderTest, checkpoint: Checkpoint, shortfall?: string): ProtocolResult {
  const { protocol, spec, defaults, progressLabel, allowedFaults, sometimes } = tested;
  const { tally, covered, seconds, stopped } = checkpoint;
  const reason = tally.failures > 0 ? undefined : (shortfall ?? whyUnknown(tally, progressLabel));
  return {
    protocol,
    verdict: tally.failures > 0 ? 'invalid' : reason ? 'unknown' : 'valid',
    reason,
    byProperty: Object.fromEntries(tally.groups.map(({ property, runs }) => [property, runs])),
    seconds: Math.round(seconds * 1000) / 1000,
    covered,
    stopped,
    ...tally,
    spec,
    defaults,
    progressLabel,
    allowedFaults,
    sometimes,
  };
}

export function checkpointOf(result: ProtocolResult): Checkpoint {
  const { covered, seconds, stopped } = result;
  return { tally: addTallies(emptyTally(), result), covered, seconds, stopped };
}

/** The command that runs one of its seeds again. */
export function commandFor({ spec, defaults }: ProtocolUnderTest, seed: number): string {
  return runCommand(spec, defaults, String(seed));
}

function whyUnknown(tally: Tally, progressLabel: string): string | undefined {
  const { runs, progressed, limited, firstLimited, exits } = tally;
  if (runs === 0) return 'no seed was run';
  if (firstLimited) return `${limited} of the runs hit a limit (seed ${firstLimited.seed}: ${firstLimited.reason})`;
  if (progressed > 0) return undefined;
  const cause = exits ? `each run ended in a crash loop or never ${progressLabel}` : `no run ${progressLabel}`;
  return `${cause}, so nothing was tested`;
}
