import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../../library/support.ts';
import { inSquall } from '../conformance/harness.ts';

const printed = (files, entry = Object.keys(files)[0]) => inSquall(join(project(files), entry), { durationMs: 10 });

test('each ES module has its own import.meta, which is replaced in code and not in text', async () => {
  const lines = await printed({
    'src/main.mjs': `import { found } from '../lib/b.mjs'; import own from '../package.json' with { type: 'json' };
      console.log(found.join(), import.meta.url, own.name, process.cwd(), (await import('../lib/' + own.name + '.cjs')).default);`,
    'lib/b.mjs': "export const found = ['import.meta.url', import.meta.dirname];",
    'lib/demo.cjs': 'module.exports = __filename;',
    'package.json': '{ "name": "demo" }',
  });
  expect(lines).toEqual(['import.meta.url,/app/lib file:///app/src/main.mjs demo /data /app/lib/demo.cjs']);
});

test('CommonJS files keep their own folder, strictness and identity, however they are required', async () => {
  const lines = await printed({
    'main.cjs': `'use strict';
      const load = (name) => require(name);
      const a = require('./lib/a.cjs');
      console.log(require.main === module, a.isMain, a.folder, a.sloppy, (function () { return this; })());
      console.log(load(require('path').join(__dirname, 'lib/a.cjs')) === a, a.load('./late.cjs').a === a, load('./data.json'));
      try { load('./absent'); } catch ({ code }) { console.log(code, require('./node_modules/old').name); }`,
    'lib/a.cjs': `sloppy = 1; module.exports = { sloppy, folder: __dirname, isMain: require.main === module || !module.parent,
      load(name) { return require(name); } };`,
    'lib/late.cjs': "exports.a = require('./a.cjs');",
    'data.json': '[1]',
    'node_modules/old/index.js': "exports.name = 'old'; exports.never = () => require('not-installed');",
    'package.json': '{}',
  });
  expect(lines).toEqual(['true false /app/lib 1 undefined', 'true true [ 1 ]', 'MODULE_NOT_FOUND old']);
});
