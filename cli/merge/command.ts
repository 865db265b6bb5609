import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag } from '../flags.ts';
import { BASELINE_FLAG } from '../search-flags.ts';

export default {
  command: 'merge <shard..>',
  describe: 'Join the shards of a soak into one summary',
  builder: (yargs) =>
    yargs
      .positional('shard', { type: 'string', describe: "The shards' folders", default: undefined })
      .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
      .option('baseline', BASELINE_FLAG)
      .option('json', JSON_FLAG)
      .example(...example('One summary for a CI matrix', 'merge shards/* --out nightly')),
  handler: async (flags) => (await import('./merge.ts')).mergeShards(flags),
} satisfies CommandModule;
