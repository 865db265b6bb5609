import type { CommandModule } from 'yargs';
import { example, type Flags, folderOf, JSON_FLAG, valueFlag, withSettingFlags } from '../flags.ts';
import { optionSetsOf } from '../option-sets.ts';
import { print, printJson, warn } from '../output.ts';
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
        .option('out', valueFlag('The folder to save the shrunk failure under [default: runs]'))
        .option('json', JSON_FLAG),
    )
      .example(...example('A bug beside its fix', 'compare paxos-two-field paxos-three-field'))
      .example(...example('A column for each value', 'compare paxos --set acceptors=3 --set acceptors=5'))
      .example(...example('Your protocol beside a built-in one', 'compare paxos ./mine.ts --seeds 100000 --nodes 5')),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const options = searchOf(flags);
  const optionSets = optionSetsOf(flags);
  const isVaried = optionSets.length > 1;
  const out = folderOf(flags);
  const [{ compareProtocols }, { compareLines }, { Progress }, { resultJson }] = await Promise.all([
    import('./compare.ts'),
    import('../../report/compare/text.ts'),
    import('../../report/soak/progress.ts'),
    import('../../report/soak/phrases.ts'),
  ]);
  const { results, failure } = await compareProtocols({
    ...options,
    optionSets,
    out,
    explain: !flags.json || out !== undefined,
    progress: new Progress(process.stderr),
    onResults(all) {
      const twice = options.protocols.find((source, at) => options.protocols.indexOf(source) < at);
      if (twice !== undefined && !isVaried) {
        warn(`${twice} is listed twice, and has one column. For more, repeat an option: --set NAME=A --set NAME=B`);
      }
      if (!flags.json) print(compareLines(all));
    },
  });
  if (flags.json) {
    for (const one of results) {
      const line = resultJson(one, one === failure?.of ? failure.dir : undefined);
      printJson(isVaried ? { ...line, options: one.spec.options } : line);
    }
  } else if (failure) print(['', ...failure.lines]);
}
