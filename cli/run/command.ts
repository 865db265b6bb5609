import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag, withSettingFlags } from '../flags.ts';

export default {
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
  handler: async (flags) => (await import('./run.ts')).run(flags),
} satisfies CommandModule;
