import type { CommandModule } from 'yargs';
import { example, type Flags, textOf } from '../flags.ts';
import { print } from '../output.ts';

const command: CommandModule = {
  command: 'init [folder]',
  describe: 'Write a small working protocol and its test',
  builder: (yargs) =>
    yargs
      .positional('folder', { type: 'string', describe: 'Where to write them [default: here]' })
      .example(...example('Write protocol.ts and a test for your runner, unless either exists', 'init'))
      .example(...example('Write them in a folder, which is made if need be', 'init test/sim')),
  handler: init,
};

export default command;

async function init(flags: Flags): Promise<void> {
  const [{ writeStarter }, { initLines }] = await Promise.all([
    import('./copy-starter.ts'),
    import('../../report/init/text.ts'),
  ]);
  const { paths, testCommand } = writeStarter(textOf(flags, 'folder') || '.');
  print(initLines(paths, testCommand));
}
