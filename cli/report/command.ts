import type { CommandModule } from 'yargs';
import { example, valueFlag } from '../flags.ts';

export default {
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
  handler: async (flags) => (await import('./report.ts')).report(flags),
} satisfies CommandModule;
