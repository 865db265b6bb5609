import type { CommandModule } from 'yargs';
import { example, valueFlag, withOptionFlags } from '../flags.ts';

export default {
  command: 'debug <run>',
  describe: "Replay a saved run under Node's inspector, and stop before a step",
  builder: (yargs) =>
    withOptionFlags(
      yargs
        .positional('run', { type: 'string', describe: "A run's folder, or a schedule file" })
        .option('step', valueFlag('The step to stop before; 0 is the start [default: the one that failed, or else 0]'))
        .option('port', valueFlag('The port on 127.0.0.1; 0 is any free one [default: 9229, if it is free]'))
        .option('protocol', valueFlag('A built-in name, or the path of a module [default: the one recorded]')),
    )
      .example(...example('Stop just before the failure', 'debug runs/store/3-shrunk'))
      .example(...example('Stop before a step of the story', 'debug runs/store/3-shrunk --step 12')),
  handler: async (flags) => (await import('./debug.ts')).debug(flags),
} satisfies CommandModule;
