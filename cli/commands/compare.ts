import type { CommandModule } from 'yargs';
import { type Flags, JSON_FLAG, valueFlag, withSettingFlags } from '../flags.ts';
import { print, printJson } from '../output.ts';
import { searchOf, WORKERS_FLAG, withProtocols } from '../search-flags.ts';

const command: CommandModule = {
  command: 'compare <protocol..>',
  describe: 'Run the same seeds on each protocol, and show them side by side',
  builder: (yargs) =>
    withSettingFlags(
      withProtocols(yargs)
        .option('seeds', valueFlag('Seeds to run on each protocol [default: 10000]'))
        .option('from-seed', valueFlag('The first seed [default: 1]'))
        .option('workers', WORKERS_FLAG)
        .option('out', valueFlag('The folder to save failing runs under [default: runs]'))
        .option('json', JSON_FLAG),
    )
      .example('$0 compare paxos-two-field paxos-three-field', 'A bug beside its fix')
      .example('$0 compare paxos ./mine.ts --seeds 100000 --nodes 5', 'Your protocol beside a built-in one'),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const options = searchOf(flags);
  const [{ compare }, { planOf }, { compareLines }, { Progress }, { resultJson }] = await Promise.all([
    import('../../search/soak/compare.ts'),
    import('../../search/soak/plan.ts'),
    import('../../report/compare-text.ts'),
    import('../../report/soak-progress.ts'),
    import('../../report/soak-words.ts'),
  ]);
  const plan = planOf(options);
  const progress = new Progress(process.stderr);
  const results = await compare({ ...options, onProgress: (soFar) => progress.show(soFar, plan) }).finally(() =>
    progress.clear(),
  );
  if (flags.json) for (const result of results) printJson(resultJson(result));
  else print(compareLines(results));
}
