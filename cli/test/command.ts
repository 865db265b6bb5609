import type { Argv, CommandModule } from 'yargs';
import { RATE_NAMES } from '../../nemesis/mix.ts';
import { example, FAULTS_HELP, JSON_FLAG, rateHelp, valueFlag } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { WORKERS_FLAG } from '../search-flags.ts';
import { withTestFlags } from './flags.ts';

export default {
  command: 'test [args..]',
  describe: "Test a Maelstrom node on many seeds, with Maelstrom's own command line",
  builder: (yargs) =>
    withFurtherFaults(
      withTestFlags(
        yargs.positional('args', { type: 'string', describe: "The program's arguments", default: undefined }),
      ),
    )
      .option('seeds', valueFlag('Seeds to run [default: what fits in 3 s, from 5 to 1000]'))
      .option('test-count', valueFlag('Run at least this many seeds'))
      .option('for', valueFlag('How long to run in real time, such as 10m'))
      .option('from-seed', valueFlag('The first seed [default: 1]'))
      .option('fail-fast', { type: 'boolean', describe: 'Stop at the first violation' })
      .option('workers', WORKERS_FLAG)
      .option('max-steps', valueFlag('Steps after which a run stops as unknown [default: 5000000]'))
      .option('out', valueFlag('The folder for the results [default: runs/soak/<time>]'))
      .option('json', JSON_FLAG)
      .example(
        ...example('Broadcast under partitions', 'test -w broadcast --bin node.js --time-limit 20 --nemesis partition'),
      )
      .example(...example('Also lose and repeat messages', 'test -w broadcast --bin node.js --faults drop,duplicate')),
  handler: (flags) => interruptible(async (signal) => (await import('./test.ts')).testUntil(signal, flags)),
} satisfies CommandModule;

function withFurtherFaults<Known>(yargs: Argv<Known>): Argv<Known> {
  const group = 'Further faults (all are off unless named; rates are from 0 to 1; a beat is about one timeout):';
  yargs.option('faults', valueFlag(FAULTS_HELP, group));
  yargs.option('delay', valueFlag('Longest delay on top of the latency, such as 50ms', group));
  for (const rate of RATE_NAMES) yargs.option(rate, valueFlag(rateHelp(rate), group));
  return yargs;
}
