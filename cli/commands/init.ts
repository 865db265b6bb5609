import type { CommandModule } from 'yargs';
import { example, type Flags, textOf } from '../flags.ts';
import { print } from '../output.ts';

const command: CommandModule = {
  command: 'init [folder]',
  describe: 'Write a small working protocol and its test',
  builder: (yargs) =>
    yargs
      .positional('folder', { type: 'string', describe: 'Where to write them [default: here]' })
      .example(...example('Write protocol.ts and protocol.test.ts, unless either exists', 'init'))
      .example(...example('Write them in a folder, which is made if need be', 'init test/sim')),
  handler: init,
};

export default command;

async function init(flags: Flags): Promise<void> {
  const [{ writeStarter }, { squallCommand }] = await Promise.all([
    import('../../library/starter.ts'),
    import('../../search/trial/command-line.ts'),
  ]);
  const paths = writeStarter(textOf(flags, 'folder') || '.');
  print([
    `Wrote ${paths.join(' and ')}.`,
    'Test it: npx vitest run (after npm install --save-dev vitest@4, if you have no vitest)',
    `Soak it: ${squallCommand(['soak', paths[0]!])}`,
  ]);
}
