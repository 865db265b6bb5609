import type { CommandModule } from 'yargs';
import { example, JSON_FLAG } from '../flags.ts';
import { print, printJson } from '../output.ts';

export default {
  command: 'list',
  describe: 'Name the built-in protocols and their flaws',
  builder: (yargs) =>
    yargs.option('json', JSON_FLAG).example(...example('One line for each, with its options', 'list --json')),
  async handler(flags) {
    const [{ listProtocols }, { listLines }] = await Promise.all([
      import('../../trial/load/load-protocol.ts'),
      import('../../report/list/text.ts'),
    ]);
    const listings = listProtocols();
    if (flags.json) for (const listing of listings) printJson(listing);
    else print(listLines(listings));
  },
} satisfies CommandModule;
