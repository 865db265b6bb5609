import type { CommandModule } from 'yargs';
import { example, type Flags, folderOf, JSON_FLAG, optionsOf, textOf, valueFlag, withOptionFlags } from '../flags.ts';
import { exitWith, print, printJson, warn } from '../output.ts';

const command: CommandModule = {
  command: 'replay <run>',
  describe: 'Follow a saved schedule, on the same protocol or another',
  builder: (yargs) =>
    withOptionFlags(
      yargs
        .positional('run', { type: 'string', describe: "A run's folder, or a schedule file" })
        .option('protocol', valueFlag('A built-in name, or the path of a module [default: the one recorded]'))
        .option('out', valueFlag('The folder to record in [default: runs/<protocol>/<run>-replay]'))
        .option('json', JSON_FLAG),
    )
      .example(...example('Watch the two-field promise break agreement', 'replay runs/known/paxos-two-field.ndjson'))
      .example(
        ...example('Try the same steps on the fix', 'replay runs/paxos-two-field/8 --protocol paxos-three-field'),
      ),
  handler: replay,
};

export default command;

async function replay(flags: Flags): Promise<void> {
  const [{ replayAndSave }, text] = await Promise.all([
    import('../../library/replay/command.ts'),
    import('../../report/run/text.ts'),
  ]);
  const saved = await replayAndSave({
    run: textOf(flags, 'run')!,
    options: optionsOf(flags),
    protocol: textOf(flags, 'protocol'),
    out: folderOf(flags),
  });
  const { source, record, trial } = saved;
  if (saved.hasChanged) {
    warn('This is not the run that was recorded: the protocol or the schedule has changed since.');
  }
  exitWith(record.verdict);
  if (flags.json) {
    const skipped = trial.skipped.map(({ index, step, reason }) => ({ line: source.lines[index], step, reason }));
    printJson({ ...text.runJson(saved), skipped });
  } else {
    print([
      ...text.runLines(saved, `replaying ${source.dir ?? source.file}`, source.steps.length),
      ...text.skippedLines(trial.skipped, source),
      ...text.divergenceLines(saved.dir, saved.original),
      ...text.tallyLines(saved),
      ...(source.record?.origin === 'shrink' ? [] : text.shrinkHintLines(saved)),
    ]);
  }
}
