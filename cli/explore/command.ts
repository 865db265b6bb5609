import type { CommandModule } from 'yargs';
import { example, FAULTS_HELP, JSON_FLAG, valueFlag, withOptionFlags } from '../flags.ts';

export default {
  command: 'explore <protocol>',
  describe: 'Check every schedule within bounds, and find the shortest that fails',
  builder: (yargs) =>
    withOptionFlags(
      yargs
        .positional('protocol', { type: 'string', describe: 'A built-in name, or the path of a module' })
        .option('ballots', valueFlag('The highest ballot or phase that may start [default: 3]'))
        .option('crashes', valueFlag('The most crashes in one schedule [default: 0]'))
        .option('operations', valueFlag('The most requests of clients in one schedule [default: 3]'))
        .option('faults', valueFlag(`${FAULTS_HELP} [default: the protocol's]`))
        .option('depth', valueFlag('The most steps in one schedule [default: no limit]'))
        .option('timeout', valueFlag('How long to search before answering "unknown" [default: 10m]'))
        .option('max-memory', valueFlag("The most memory, such as 2GB [default: half of the machine's, up to 8GB]"))
        .option('out', valueFlag('The folder for a counterexample [default: runs/<protocol>/explore]'))
        .option('json', JSON_FLAG),
    )
      // These flags are accepted only so that the refusal can say why.
      .hide('maelstrom')
      .hide('workload')
      .example(...example('Find the shortest way to break agreement', 'explore paxos-two-field --ballots 3'))
      .example(...example('Show that no single crash can', 'explore paxos --ballots 2 --crashes 1')),
  handler: async (flags) => (await import('./explore.ts')).explore(flags),
} satisfies CommandModule;
