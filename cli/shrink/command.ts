import type { CommandModule } from 'yargs';
import { parseDurationMs } from '../duration.ts';
import { example, type Flags, folderOf, JSON_FLAG, textOf, valueFlag, withMaelstromFlags } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { exitWith, print, printJson, warn } from '../output.ts';

const DEFAULT_TIMEOUT = '60s';

const command: CommandModule = {
  command: 'shrink <run>',
  describe: 'Cut a failing run down to the steps that matter, and tell its story',
  builder: (yargs) =>
    withMaelstromFlags(yargs.positional('run', { type: 'string', describe: "A run's folder, or a schedule file" }))
      .option('property', valueFlag('The property that must still break [default: the most serious]'))
      .option('protocol', valueFlag('A built-in name, or the path of a module [default: the one recorded]'))
      .option('timeout', valueFlag(`Stop after this long with the shortest found [default: ${DEFAULT_TIMEOUT}]`))
      .option('out', valueFlag('The folder to record in [default: runs/<protocol>/<run>-shrunk]'))
      .option('json', JSON_FLAG)
      .example(...example('Explain a failure that "run" or "soak" saved', 'shrink runs/paxos-two-field/8'))
      .example(...example('Keep a lesser property', 'shrink runs/known/paxos-two-field.ndjson --property voting')),
  handler: shrink,
};

export default command;

async function shrink(flags: Flags): Promise<void> {
  const [{ shrinkAndSave }, text] = await Promise.all([
    import('./shrink-and-save.ts'),
    import('../../report/run/text.ts'),
  ]);
  const { source, saved } = await shrinkAndSave({
    timeoutMs: parseDurationMs(textOf(flags, 'timeout') ?? DEFAULT_TIMEOUT, '--timeout'),
    run: textOf(flags, 'run')!,
    protocol: textOf(flags, 'protocol'),
    out: folderOf(flags),
    property: textOf(flags, 'property'),
    interruptible,
  });
  exitWith(saved.record.verdict);
  if ('obstacle' in saved) {
    warn(`${saved.obstacle}. The run is saved whole.`);
    if (flags.json) printJson({ ...text.runJson(saved), minimal: false });
    else print([...text.runLines(saved, `replaying ${source.dir ?? source.file}`), ...text.tallyLines(saved)]);
    return;
  }
  const { originalSteps, property, cutShort, isLegal } = saved.shrunk;
  if (!isLegal) warn(text.ILLEGAL_SHRUNK_TEXT);
  if (cutShort) warn(text.cutShortText(cutShort));
  if (flags.json) printJson({ ...text.runJson(saved), property, originalSteps, minimal: !cutShort });
  else print([...text.shrunkLines(saved, source.dir ?? source.file), '', ...text.tallyLines(saved)]);
}
