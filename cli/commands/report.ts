import { join, resolve } from 'node:path';
import type { CommandModule } from 'yargs';
import { InputError } from '../../history/input-error.ts';
import { example, type Flags, numberOf, textOf, valueFlag } from '../flags.ts';
import { print, warn } from '../output.ts';

const STANDARD_OUTPUT = '-';

const command: CommandModule = {
  command: 'report <run>',
  describe: 'Draw a saved run: as a page, as SVG or as Mermaid text',
  builder: (yargs) =>
    yargs
      .positional('run', { type: 'string', describe: "A run's folder" })
      .option('html', valueFlag('Write the page to this file; "-" is standard output [default: <run>/report.html]'))
      .option('svg', valueFlag('Write the diagram as SVG to this file, or "-"'))
      .option('mermaid', valueFlag('Write the diagram as Mermaid text to this file, or "-"'))
      .option('against', valueFlag('Draw the same schedule on this protocol beside it'))
      .option('around', valueFlag('The step to open at, and to draw a long run around [default: the violation]'))
      .example(...example('Show the flaw beside the fix', 'report runs/paxos-two-field/8 --against paxos-three-field'))
      .example(...example('Make a picture for a bug report', 'report runs/paxos-two-field/8 --svg failure.svg'))
      .example(...example('Print text that GitHub draws', 'report runs/paxos-two-field/8 --mermaid -')),
  handler: report,
};

export default command;

async function report(flags: Flags): Promise<void> {
  const [{ drawRun, FORMATS, runFolderOf }, { checkOutputPath, writeOutput }, { RUN_FILES }] = await Promise.all([
    import('../../library/commands/redraw.ts'),
    import('../../store/output-file.ts'),
    import('../../store/run/folder.ts'),
  ]);
  const dir = runFolderOf(textOf(flags, 'run')!);
  const outputs = (['html', 'svg', 'mermaid'] as const)
    .filter((format) => flags[format] !== undefined)
    .map((format) => ({ format, path: textOf(flags, format)! }));
  if (outputs.length === 0) outputs.push({ format: 'html', path: join(dir, RUN_FILES.report) });
  if (new Set(outputs.map(({ path }) => resolve(path))).size < outputs.length) {
    throw new InputError('Two formats would go to the same place. Give each a file of its own.');
  }
  const files = outputs.filter(({ path }) => path !== STANDARD_OUTPUT);
  for (const { format, path } of files) checkOutputPath(`--${format}`, path, FORMATS[format]);

  const formats = outputs.map(({ format }) => format);
  const texts = await drawRun(dir, formats, { against: textOf(flags, 'against'), around: numberOf(flags, 'around') });
  const tell = files.length < outputs.length ? warn : print;
  outputs.forEach(({ format, path }, at) => {
    if (path === STANDARD_OUTPUT) process.stdout.write(texts[at]!);
    else {
      writeOutput(`--${format}`, path, texts[at]!);
      tell(`Wrote ${path}`);
    }
  });
}
