import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag, withSettingFlags } from '../flags.ts';
import { WORKERS_FLAG, withProtocols } from '../search-flags.ts';

export default {
  command: 'compare <protocol..>',
  describe: 'Run the same seeds on each protocol, and show them side by side',
  builder: (yargs) =>
    withSettingFlags(
      withProtocols(yargs)
        .option('seeds', valueFlag('Seeds to run on each protocol [default: 10000]'))
        .option('from-seed', valueFlag('The first seed [default: 1]'))
        .option('workers', WORKERS_FLAG)
        .option('out', valueFlag('The folder to save the shrunk failure under [default: runs]'))
        .option('json', JSON_FLAG),
    )
      .example(...example('A bug beside its fix', 'compare paxos-two-field paxos-three-field'))
      .example(...example('A column for each value', 'compare paxos --set acceptors=3 --set acceptors=5'))
      .example(...example('Your protocol beside a built-in one', 'compare paxos ./mine.ts --seeds 100000 --nodes 5')),
  handler: async (flags) => (await import('./compare.ts')).compare(flags),
} satisfies CommandModule;
