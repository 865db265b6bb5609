/** What `squall test` does: a short soak of a Maelstrom program, under the conditions that Maelstrom's flags give. */
import { InputError } from '../../history/input-error.ts';
import { maelstromSource } from '../../maelstrom/source.ts';
import { RATE_NAMES } from '../../nemesis/mix.ts';
import { Progress } from '../../report/soak/progress.ts';
import { SOAK_REPORTS } from '../../report/soak/reports.ts';
import { testJson, testLines } from '../../report/test/text.ts';
import { type SoakOptions, soak } from '../../search/soak/soak.ts';
import { durationOf, type Flags, faultsOf, folderOf, numberOf, textOf } from '../flags.ts';
import { exitWith, print, printJson } from '../output.ts';
import { launchOf } from './bin.ts';
import { MAELSTROM_FLAGS, testOptionsOf, wholeOf } from './flags.ts';

const USUAL_MS = 3000;
const LEAST_SEEDS = 5;
const MOST_SEEDS = 1000;
const SHRINK_MS = 10_000;
/** A large cluster that gossips takes a million steps in an ordinary test. */
const MAX_STEPS = 5_000_000;
/** The flags that shape a run, and so belong in a command that repeats it. */
const SHAPING_FLAGS = [...Object.keys(MAELSTROM_FLAGS), 'faults', 'delay', ...RATE_NAMES, 'max-steps'];

export async function testUntil(signal: AbortSignal, flags: Flags): Promise<void> {
  const args = [flags.args, (flags._ as unknown[]).slice(1)]
    .flat()
    .flatMap((word) => (word === undefined ? [] : String(word)));
  const progress = new Progress(process.stderr);
  const tested = await soak({
    ...readSoakOptions(flags, args),
    reports: SOAK_REPORTS,
    signal,
    onWarning: (line) => progress.say(line),
    onProgress: ({ summary }) => progress.show(summary.protocols, summary.plan),
  }).finally(() => progress.clear());
  const given = SHAPING_FLAGS.flatMap((name) =>
    [flags[name] ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
  exitWith(tested.summary.verdict);
  if (flags.json) printJson(testJson(tested, { flags: given, args }));
  else print(testLines(tested, { flags: given, args }));
}

function readSoakOptions(flags: Flags, givenArgs: readonly string[]): SoakOptions {
  const bin = textOf(flags, 'bin');
  if (!bin) throw new InputError('Name the node with --bin, as in: squall test -w echo --bin node.js');
  const asked = {
    options: testOptionsOf(flags),
    faults: faultsOf(flags),
    maxSteps: numberOf(flags, 'max-steps') ?? MAX_STEPS,
    seeds: numberOf(flags, 'seeds'),
    leastSeeds: Math.max(wholeOf(flags, 'test-count', 1) ?? 0, LEAST_SEEDS),
    forMs: durationOf(flags, 'for'),
    fromSeed: numberOf(flags, 'from-seed') ?? 1,
    failFast: flags['fail-fast'] === true,
    workers: numberOf(flags, 'workers'),
    out: folderOf(flags),
  };
  const { file, args, env } = launchOf(bin, givenArgs);
  const isOpen = asked.seeds === undefined && asked.forMs === undefined;
  return {
    ...asked,
    ...(isOpen && { forMs: USUAL_MS, seeds: Math.max(MOST_SEEDS, asked.leastSeeds) }),
    protocols: [maelstromSource(file)],
    options: { ...asked.options, args, env },
    shrinkOneMs: SHRINK_MS,
    isResumable: false,
  };
}
