import type { CommandModule } from 'yargs';
import { example, JSON_FLAG, valueFlag, withOptionFlags } from '../flags.ts';

export default {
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
  handler: async (flags) => (await import('./replay.ts')).replay(flags),
} satisfies CommandModule;
