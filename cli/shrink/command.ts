import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag, withMaelstromFlags } from '../flags.ts';

const DEFAULT_TIMEOUT = '60s';

export default {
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
  handler: async (flags) =>
    (await import('./shrink.ts')).shrink({ ...flags, timeout: flags.timeout ?? DEFAULT_TIMEOUT }),
} satisfies CommandModule;
