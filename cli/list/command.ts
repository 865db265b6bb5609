import type { CommandModule } from 'yargs';
import { example, type Flags, JSON_FLAG } from '../flags.ts';
import { print, printJson } from '../output.ts';

const command: CommandModule = {
  command: 'list',
  describe: 'Name the built-in protocols and their flaws',
  builder: (yargs) =>
    yargs.option('json', JSON_FLAG).example(...example('One line for each, with its options', 'list --json')),
  handler: list,
};

export default command;

async function list(flags: Flags): Promise<void> {
  const [{ listProtocols }, { listLines }] = await Promise.all([
    import('../../trial/load/load-protocol.ts'),
    import('../../report/list/text.ts'),
  ]);
  const listings = listProtocols();
  if (flags.json) for (const listing of listings) printJson(listing);
  else print(listLines(listings));
}
