import type { CommandModule } from 'yargs';
import { example, textOf } from '../flags.ts';
import { print } from '../output.ts';

export default {
  command: 'init [folder]',
  describe: 'Write a small working protocol and its test',
  builder: (yargs) =>
    yargs
      .positional('folder', { type: 'string', describe: 'Where to write them [default: here]' })
      .example(...example('Write protocol.ts and a test for your runner, unless either exists', 'init'))
      .example(...example('Write them in a folder, which is made if need be', 'init test/sim')),
  async handler(flags) {
    const [{ writeStarter }, { initLines }] = await Promise.all([
      import('./copy-starter.ts'),
      import('../../report/init/text.ts'),
    ]);
    const { paths, testCommand } = writeStarter(textOf(flags, 'folder') || '.');
    print(initLines(paths, testCommand));
  },
} satisfies CommandModule;
