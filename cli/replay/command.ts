import type { CommandModule } from 'yargs';
import {
  example,
  type Flags,
  folderOf,
  JSON_FLAG,
  numberOf,
  optionsOf,
  textOf,
  valueFlag,
  withOptionFlags,
} from '../flags.ts';
import { exitWith, print, printJson, warn } from '../output.ts';

const command: CommandModule = {
  command: 'replay <run>',
  describe: 'Follow a saved schedule, on the same protocol or another',
  builder: (yargs) =>
    withOptionFlags(
      yargs
        .positional('run', { type: 'string', describe: "A run's folder, or a schedule file" })
        .option('protocol', valueFlag('A built-in name, or the path of a module [default: the one recorded]'))
        .option('settle', {
          type: 'boolean',
          describe: 'After the last step, heal every fault and run on to a verdict',
        })
        .option('max-steps', valueFlag('Stop after this many steps [default: the limit recorded]'))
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
    import('./replay-and-save.ts'),
    import('../../report/run/text.ts'),
  ]);
  const saved = await replayAndSave({
    run: textOf(flags, 'run')!,
    options: optionsOf(flags),
    protocol: textOf(flags, 'protocol'),
    maxSteps: numberOf(flags, 'max-steps'),
    settle: flags.settle === true,
    out: folderOf(flags),
  });
  const { source, record, trial } = saved;
  if (saved.hasChanged) {
    warn('This is not the run that was recorded: the protocol or the schedule has changed since.');
  }
  for (const line of text.illegalLines(trial.illegal, source)) warn(line);
  exitWith(record.verdict);
  if (flags.json) {
    const byLine = (steps: typeof trial.skipped): object[] =>
      steps.map(({ index, step, reason }) => ({ line: source.lines[index], step, reason: reason.text }));
    printJson({
      ...text.runJson(saved),
      skipped: byLine(trial.skipped),
      illegal: byLine(trial.illegal),
      added: trial.added,
    });
  } else {
    print([
      ...text.runLines(saved, `replaying ${source.dir ?? source.file}`, source.steps.length),
      ...text.skippedLines(trial.skipped, source),
      ...text.addedLines(trial.added),
      ...text.divergenceLines(saved.dir, saved.original),
      ...text.tallyLines(saved),
      ...(source.record?.origin === 'shrink' ? [] : text.shrinkHintLines(saved)),
    ]);
  }
}
