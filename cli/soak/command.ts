import type { CommandModule } from 'yargs';
import { InputError } from '../../history/input-error.ts';
import type { SoakRequest } from '../../library/soak.ts';
import { parseDurationMs } from '../duration.ts';
import { example, type Flags, folderOf, JSON_FLAG, textOf, valueFlag, withSettingFlags } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { BASELINE_FLAG, searchOf, WORKERS_FLAG, withProtocols } from '../search-flags.ts';

const command: CommandModule = {
  command: 'soak <protocol..>',
  describe: 'Run many seeds on all cores, and keep the smallest failures',
  builder: (yargs) =>
    withSettingFlags(
      withProtocols(yargs)
        .option('seeds', valueFlag('Seeds to run on each protocol [default: 10000, or no limit with --for]'))
        .option('for', valueFlag('How long to run, such as 8h'))
        .option('from-seed', valueFlag('The first seed [default: 1, or a fresh one with --for]'))
        .option('workers', WORKERS_FLAG)
        .option('fail-fast', { type: 'boolean', describe: 'Stop a protocol at its first violation, other than voting' })
        .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
        .option('resume', { type: 'boolean', describe: 'Carry on with the soak in --out' })
        .option('baseline', BASELINE_FLAG)
        .option('shard', valueFlag('Run part i of n, as i/n; "merge" joins the parts'))
        .option('queue', valueFlag('A Redis URL; "worker" processes then run the seeds'))
        .option('json', JSON_FLAG),
    )
      .example(...example('A night on fresh seeds', 'soak paxos tpaxos --for 8h --out nightly'))
      .example(...example('Carry on after a crash', 'soak paxos tpaxos --for 8h --out nightly --resume'))
      .example(...example('The second million', 'soak paxos --seeds 4000000 --shard 2/4')),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const options = optionsOf(flags);
  await interruptible(async (signal) => {
    const [{ runSoak }, { Progress }, { openingLine }, { printSoak }] = await Promise.all([
      import('../../library/soak.ts'),
      import('../../report/soak/progress.ts'),
      import('../../report/soak/text.ts'),
      import('../soak-output.ts'),
    ]);
    const progress = new Progress(process.stderr);
    let hasBegun = false;
    const soaked = await runSoak({
      ...options,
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
  });
}

function optionsOf(flags: Flags): SoakRequest {
  const length = textOf(flags, 'for');
  return {
    ...searchOf(flags),
    forMs: length === undefined ? undefined : parseDurationMs(length, '--for'),
    shard: shardOf(textOf(flags, 'shard')),
    failFast: flags['fail-fast'] === true,
    out: folderOf(flags),
    resume: flags.resume === true,
    baseline: textOf(flags, 'baseline'),
    queue: textOf(flags, 'queue'),
  };
}

function shardOf(text: string | undefined): SoakRequest['shard'] {
  if (text === undefined) return undefined;
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (index && count && index <= count) return { index, count };
  throw new InputError(`--shard takes i/n with i from 1 to n, such as 2/4, not "${text}".`);
}
