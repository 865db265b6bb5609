import type { Argv, CommandModule } from 'yargs';
import { InputError } from '../../history/input-error.ts';
import { RATE_NAMES } from '../../nemesis/mix.ts';
import { parseDurationMs } from '../duration.ts';
import {
  example,
  FAULTS_HELP,
  type Flags,
  faultsOf,
  folderOf,
  JSON_FLAG,
  numberOf,
  rateHelp,
  textOf,
  valueFlag,
} from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { exitWith, print, printJson } from '../output.ts';
import { WORKERS_FLAG } from '../search-flags.ts';
import { MAELSTROM_FLAGS, testOptionsOf, wholeOf, withTestFlags } from './flags.ts';
import type { TestRequest } from './test-program.ts';

/** The flags that shape a run, and so belong in a command that repeats it. */
const SHAPING_FLAGS = [...Object.keys(MAELSTROM_FLAGS), 'faults', 'delay', ...RATE_NAMES, 'max-steps'];

const command: CommandModule = {
  command: 'test [args..]',
  describe: "Test a Maelstrom node on many seeds, with Maelstrom's own command line",
  builder: (yargs) =>
    withFurtherFaults(
      withTestFlags(
        yargs.positional('args', { type: 'string', describe: "The program's arguments", default: undefined }),
      ),
    )
      .option('seeds', valueFlag('Seeds to run [default: what fits in 3 s, from 5 to 1000]'))
      .option('test-count', valueFlag('Run at least this many seeds'))
      .option('for', valueFlag('How long to run in real time, such as 10m'))
      .option('from-seed', valueFlag('The first seed [default: 1]'))
      .option('fail-fast', { type: 'boolean', describe: 'Stop at the first violation' })
      .option('workers', WORKERS_FLAG)
      .option('max-steps', valueFlag('Steps after which a run stops as unknown [default: 5000000]'))
      .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
      .option('json', JSON_FLAG)
      .example(
        ...example('Broadcast under partitions', 'test -w broadcast --bin node.js --time-limit 20 --nemesis partition'),
      )
      .example(...example('Also lose and repeat messages', 'test -w broadcast --bin node.js --faults drop,duplicate')),
  handler: run,
};

export default command;

function withFurtherFaults<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = 'Further faults (all are off unless named; rates are from 0 to 1; a beat is about one timeout):';
  yargs.option('faults', valueFlag(FAULTS_HELP, group));
  yargs.option('delay', valueFlag('Longest delay on top of the latency, such as 50ms', group));
  for (const rate of RATE_NAMES) yargs.option(rate, valueFlag(rateHelp(rate), group));
  return yargs;
}

async function run(flags: Flags): Promise<void> {
  const request = requestOf(flags);
  await interruptible(async (signal) => {
    const [{ runTest }, { Progress }, { testJson, testLines }] = await Promise.all([
      import('./test-program.ts'),
      import('../../report/soak/progress.ts'),
      import('../../report/test/text.ts'),
    ]);
    const progress = new Progress(process.stderr);
    const tested = await runTest({
      ...request,
      signal,
      onWarning: (line) => progress.say(line),
      onProgress: ({ summary }) => progress.show(summary.protocols, summary.plan),
    }).finally(() => progress.clear());
    const given = SHAPING_FLAGS.flatMap((name) =>
      [flags[name] ?? []].flat().map((value): [string, string] => [name, String(value)]),
    );
    const commandLine = { flags: given, args: request.args };
    exitWith(tested.summary.verdict);
    if (flags.json) printJson(testJson(tested, commandLine));
    else print(testLines(tested, commandLine));
  });
}

function requestOf(flags: Flags): TestRequest {
  const bin = textOf(flags, 'bin');
  if (!bin) throw new InputError('Name the node with --bin, as in: squall test -w echo --bin node.js');
  const length = textOf(flags, 'for');
  return {
    bin,
    args: [flags.args, (flags._ as unknown[]).slice(1)]
      .flat()
      .flatMap((word) => (word === undefined ? [] : String(word))),
    options: testOptionsOf(flags),
    faults: faultsOf(flags),
    maxSteps: numberOf(flags, 'max-steps'),
    seeds: numberOf(flags, 'seeds'),
    leastSeeds: wholeOf(flags, 'test-count', 1),
    forMs: length === undefined ? undefined : parseDurationMs(length, '--for'),
    fromSeed: numberOf(flags, 'from-seed'),
    failFast: flags['fail-fast'] === true,
    workers: numberOf(flags, 'workers'),
    out: folderOf(flags),
  };
}
