import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { digestOf } from '../../../search/soak/code-digest.ts';
import { scratch } from '../../support/cli.ts';

const PROJECT = {
  'protocol.ts': `import { createRequire } from 'node:module'; import 'squall-sim';
    import { flush } from 'linked'; import installed from 'installed';
    const require = createRequire(import.meta.url);
    export default [flush, installed, require('./late.cjs')];`,
  'late.cjs': 'module.exports = 1;',
  'packages/linked/index.js': "exports.flush = () => require('./addon.node');",
  'packages/linked/addon.node': 'one',
  'node_modules/installed/package.json': '{ "name": "installed", "version": "1.0.0" }',
  'node_modules/installed/index.js': "try { require('absent'); } catch {} module.exports = require('@deep/er');",
  'node_modules/@deep/er/package.json': '{ "name": "@deep/er", "version": "1.0.0" }',
  'node_modules/@deep/er/index.js': 'module.exports = 1;',
};

function digestWith(changes = {}) {
  const root = scratch();
  for (const [name, text] of Object.entries({ ...PROJECT, ...changes })) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  symlinkSync(join(root, 'packages/linked'), join(root, 'node_modules/linked'), 'junction');
  return digestOf(join(root, 'protocol.ts'));
}

test('the same code has the same digest in another folder, and with other comments', async () => {
  expect(await digestWith({ 'late.cjs': '// One.\nmodule.exports = 1;' })).toBe(await digestWith());
});

test.each([
  ['packages/linked/index.js', 'exports.flush = () => {};'],
  ['packages/linked/addon.node', 'two'],
  ['late.cjs', 'module.exports = 2;'],
  ['node_modules/@deep/er/index.js', 'module.exports = 2;'],
  ['node_modules/@deep/er/package.json', '{ "name": "@deep/er", "version": "1.0.1" }'],
])('a change to %s changes the digest', async (name, text) => {
  expect(await digestWith({ [name]: text })).not.toBe(await digestWith());
});

test('imports still count where the code cannot be bundled', async () => {
  const broken = { 'node_modules/@deep/er/index.js': 'await 1; export default 1;' };
  expect(await digestWith(broken)).toBe(await digestWith(broken));
  expect(await digestWith({ ...broken, 'late.cjs': '' })).not.toBe(await digestWith(broken));
});
