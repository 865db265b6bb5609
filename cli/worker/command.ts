import type { CommandModule } from 'yargs';
import { example, numberOf, textOf, valueFlag, withOptionFlags } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { optionSetsOf } from '../option-sets.ts';
import { warn } from '../output.ts';
import { protocolsOf, WORKERS_FLAG, withProtocols } from '../search-flags.ts';

export default {
  command: 'worker <protocol..>',
  describe: 'Run seeds for any "soak --queue" of these protocols, until stopped',
  builder: (yargs) =>
    withOptionFlags(withProtocols(yargs))
      .option('queue', { ...valueFlag('A Redis URL'), demandOption: true })
      .option('workers', WORKERS_FLAG)
      .example(
        ...example(
          'Lend this machine to soaks of two protocols',
          'worker --queue redis://localhost:6379 paxos ./mine.ts',
        ),
      ),
  async handler(flags) {
    const options = {
      protocols: protocolsOf(flags),
      queue: textOf(flags, 'queue')!,
      optionSets: optionSetsOf(flags),
      workers: numberOf(flags, 'workers'),
    };
    const { serve } = await import('../../search/pool/queue/serve.ts');
    await interruptible((signal) => serve({ ...options, signal, onNews: warn }));
  },
} satisfies CommandModule;
