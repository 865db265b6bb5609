import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag, withSettingFlags } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { BASELINE_FLAG, WORKERS_FLAG, withProtocols } from '../search-flags.ts';

export default {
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
        .option('coverage', {
          type: 'boolean',
          describe: 'Write lcov.info, and name the error handlers that never ran',
        })
        .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
        .option('resume', { type: 'boolean', describe: 'Carry on with the soak in --out' })
        .option('baseline', BASELINE_FLAG)
        .option('shard', valueFlag('Run part i of n, as i/n; "merge" joins the parts'))
        .option('queue', valueFlag('A Redis URL; "worker" processes then run the seeds'))
        .option('json', JSON_FLAG),
    )
      .example(...example('A night on fresh seeds', 'soak paxos tpaxos --for 8h --out nightly'))
      .example(...example('Carry on after a crash', 'soak paxos tpaxos --for 8h --out nightly --resume'))
      .example(...example('Each value of an option', 'soak paxos --set acceptors=3 --set acceptors=5'))
      .example(...example('The second million', 'soak paxos --seeds 4000000 --shard 2/4')),
  handler: (flags) => interruptible(async (signal) => (await import('./soak.ts')).soakUntil(signal, flags)),
} satisfies CommandModule;
