import type { CommandModule } from 'yargs';
import { example, type Flags, folderOf, JSON_FLAG, textOf, valueFlag } from '../flags.ts';
import { BASELINE_FLAG } from '../search-flags.ts';

const command: CommandModule = {
  command: 'merge <shard..>',
  describe: 'Join the shards of a soak into one summary',
  builder: (yargs) =>
    yargs
      .positional('shard', { type: 'string', describe: "The shards' folders", default: undefined })
      .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
      .option('baseline', BASELINE_FLAG)
      .option('json', JSON_FLAG)
      .example(...example('One summary for a CI matrix', 'merge shards/* --out nightly')),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const [{ merge: mergeShards }, { SOAK_REPORTS }, { printSoak }] = await Promise.all([
    import('../../search/soak/merge.ts'),
    import('../../report/soak/reports.ts'),
    import('../soak-output.ts'),
  ]);
  const parts = [flags.shard].flat().map(String);
  const merged = mergeShards({
    parts,
    out: folderOf(flags),
    baseline: textOf(flags, 'baseline'),
    reports: SOAK_REPORTS,
  });
  printSoak(merged, flags.json === true);
}
