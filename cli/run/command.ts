import type { CommandModule } from 'yargs';
import { example, type Flags, folderOf, JSON_FLAG, settingsOf, textOf, valueFlag, withSettingFlags } from '../flags.ts';
import { exitWith, print, printJson } from '../output.ts';

const command: CommandModule = {
  command: 'run <protocol>',
  describe: 'Run one seed, and record it',
  builder: (yargs) =>
    withSettingFlags(
      yargs
        .positional('protocol', { type: 'string', describe: 'A built-in name, or the path of a module' })
        .option('seed', valueFlag('Any text [default: a fresh one, which is printed]'))
        .option('out', valueFlag('The folder to record in [default: runs/<protocol>/<seed>]'))
        .option('json', JSON_FLAG),
    )
      .example(...example('Reproduce a failure from its seed', 'run paxos-two-field --seed 8'))
      .example(...example('Lose one message in five, and nothing else', 'run paxos --faults none --drop 0.2')),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const [{ runAndSave }, text] = await Promise.all([import('./run-and-save.ts'), import('../../report/run/text.ts')]);
  const saved = await runAndSave({
    protocol: textOf(flags, 'protocol')!,
    ...settingsOf(flags),
    seed: textOf(flags, 'seed'),
    out: folderOf(flags),
  });
  exitWith(saved.record.verdict);
  if (flags.json) printJson(text.runJson(saved));
  else {
    print([
      ...text.runLines(saved, `seed ${saved.seed}`),
      ...text.strategyLines(saved),
      ...text.tallyLines(saved),
      `Repeat it: ${saved.command}`,
      ...text.shrinkHintLines(saved),
    ]);
  }
}
