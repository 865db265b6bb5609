/** What `squall soak` does: runs the search, shows its progress, and prints its summary. */
import { InputError } from '../../history/input-error.ts';
import { Progress } from '../../report/soak/progress.ts';
import { SOAK_REPORTS } from '../../report/soak/reports.ts';
import { openingLine } from '../../report/soak/text.ts';
import { soak } from '../../search/soak/soak.ts';
import type { Shard } from '../../store/soak/plan.ts';
import { durationOf, type Flags, folderOf, textOf } from '../flags.ts';
import { searchOf } from '../search-flags.ts';
import { printSoak } from '../soak-output.ts';

export async function soakUntil(signal: AbortSignal, flags: Flags): Promise<void> {
  const progress = new Progress(process.stderr);
  let hasBegun = false;
  const soaked = await soak({
    ...searchOf(flags),
    forMs: durationOf(flags, 'for'),
    shard: parseShard(textOf(flags, 'shard')),
    failFast: flags['fail-fast'] === true,
    coverage: flags.coverage === true,
    out: folderOf(flags),
    resume: flags.resume === true,
    baseline: textOf(flags, 'baseline'),
    queue: textOf(flags, 'queue'),
    reports: SOAK_REPORTS,
    signal,
    onWarning: (line) => progress.say(line),
    onProgress(soFar) {
      if (!hasBegun) progress.say(openingLine(soFar));
      hasBegun = true;
      progress.announce(soFar.summary.protocols);
      progress.show(soFar.summary.protocols, soFar.summary.plan);
    },
  }).finally(() => progress.clear());
  printSoak(soaked, flags.json === true);
}

function parseShard(text: string | undefined): Shard | undefined {
  if (text === undefined) return undefined;
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (index && count && index <= count) return { index, count };
  throw new InputError(`--shard takes i/n with i from 1 to n, such as 2/4, not "${text}".`);
}
