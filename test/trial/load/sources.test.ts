import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { loadProtocol } from 'squall-sim';
import { expect, test } from 'vitest';
import { project } from '../../library/support.ts';

const exporting = (value) => `import { defineProtocol } from 'squall-sim';
export default defineProtocol({ name: 'a', description: String(${value}), roles: { nodes: { count: 1, actor: { start() {} } } } });`;
const loaded = async (folder) => (await loadProtocol(join(folder, 'main.ts'))).description;

test.each(['', '// __dirname', 'String(import.meta.url);', 'String(__filename);'])(
  'the tsconfig applies to a file that has "%s"',
  async (mention) => {
    const folder = project({
      'tsconfig.json': '{ "extends": "./base.json" }',
      'base.json': '{ "compilerOptions": { "useDefineForClassFields": false, "experimentalDecorators": true } }',
      'lib/limits.ts': `${mention}
        export let decorated;
        const note = (_target, name) => { decorated = name; };
        class Base { limit = 3; }
        export class Limits extends Base { limit!: number; @note check() {} }`,
      'main.ts': `import { Limits, decorated } from './lib/limits.ts'; ${exporting('[new Limits().limit, decorated]')}`,
    });
    expect(await loaded(folder)).toBe('3,check');
  },
);

test('each file resolves from its own place', async () => {
  const folder = project({
    'lib/node_modules/near/package.json': '{ "exports": { "import": "./a.mjs", "require": "./b.cjs" } }',
    'lib/node_modules/near/a.mjs': '',
    'lib/node_modules/near/b.cjs': '',
    'lib/old.cjs': "exports.required = require.resolve('near');",
    'lib/new.mjs': `const { resolve } = import.meta;
      export const found = [import.meta.resolve('./size.json'), resolve('near')];
      try { resolve('absent'); } catch (error) { found.push(error.code); }`,
    'main.ts': `import { required } from './lib/old.cjs'; import { found } from './lib/new.mjs';
      ${exporting('[...found, required]')}`,
  });
  expect((await loaded(folder)).split(',')).toEqual([
    expect.stringMatching(/^file:.*\/lib\/size\.json$/),
    expect.stringMatching(/^file:.*\/near\/a\.mjs$/),
    'ERR_MODULE_NOT_FOUND',
    expect.stringMatching(/near.b\.cjs$/),
  ]);
});

test.each(['./addon.node', './addon'])('Node itself opens the addon %s of a linked package', async (path) => {
  const folder = project({
    'addon/index.js': `try { require('${path}'); } catch (error) { exports.code = error.code; }`,
    'addon/addon.node': 'not a library',
    'node_modules/.keep': '',
    'main.ts': `import { code } from 'addon'; ${exporting('code')}`,
  });
  symlinkSync(join(folder, 'addon'), join(folder, 'node_modules/addon'), 'junction');
  expect(await loaded(folder)).toBe('ERR_DLOPEN_FAILED');
});
