import type { CommandModule } from 'yargs';
import { example, type Flags, numberOf, textOf, valueFlag } from '../flags.ts';
import { print, warn } from '../output.ts';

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
  const { reportRun } = await import('./write-drawings.ts');
  const outputs = (['html', 'svg', 'mermaid'] as const)
    .filter((format) => flags[format] !== undefined)
    .map((format) => ({ format, path: textOf(flags, format)! }));
  const tell = outputs.some(({ path }) => path === '-') ? warn : print;
  await reportRun({
    run: textOf(flags, 'run')!,
    outputs,
    against: textOf(flags, 'against'),
    around: numberOf(flags, 'around'),
    onText: (text) => process.stdout.write(text),
    onWritten: (path) => tell(`Wrote ${path}`),
  });
}
