import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defineProtocol, program, scenario } from 'squall-sim';
import { afterEach, expect, test, vi } from 'vitest';
import { project } from '../../library/support.ts';
import { expectSameOutput, inSquall } from '../conformance/harness.ts';

const printed = (files) => inSquall(join(project(files), Object.keys(files)[0]), { durationMs: 10 });

function notes() {
  const write = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
  return () => write.mock.calls.map(([text]) => String(text));
}

afterEach(() => vi.restoreAllMocks());

test('modules of both kinds link, run and fail as on Node', async () => {
  notes();
  await expectSameOutput(new URL('./fixtures/main.mjs', import.meta.url), { durationMs: 100 });
});

test('a require outside any promise job runs none', async () => {
  await expectSameOutput(new URL('./fixtures/commonjs.cjs', import.meta.url), { durationMs: 10 });
});

test('the nearest tsconfig.json gives decorators, metadata, paths and the semantics of CommonJS', async () => {
  const lines = await printed({
    'src/main.ts': `import './reflect';
      import { Prices, type Quote } from '@lib/prices';
      import old = require('./old');
      import * as callable from './old';
      const mark = (_target: object) => {};
      @mark export class Api { unset?: number; constructor(private prices: Prices, quote?: Quote) {} }
      console.log((Api as any).types.map(({ name }) => name).join(), Object.keys(new Api(new Prices())).join(), old(), callable());
      console.log(require.main === module, new Error().stack!.split('\\n')[1]);`,
    'src/reflect.ts': `(Reflect as any).metadata = (key: string, types: unknown) => (target: any) => {
      if (key === 'design:paramtypes') target.types = types; };`,
    'src/old.ts': "export = () => 'old';",
    'lib/prices.ts':
      "import { Api } from '../src/main.js'; console.log('in a cycle', Api); export class Prices {} export interface Quote {}",
    'base.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'tsconfig.json': `{ "extends": "./base.json", // A comment.
      "compilerOptions": { "module": "commonjs", "target": "es2021", "paths": { "@lib/*": ["./lib/*"] } } }`,
    'package.json': '{}',
  });
  expect(lines).toEqual([
    'in a cycle undefined',
    'Prices,Object prices old old',
    expect.stringMatching(/^true +at \/app\/src\/main\.ts:8:\d+$/),
  ]);
});

test('packages read their own files, whether hoisted, in a workspace or in the store of pnpm', async () => {
  const reader = "module.exports = require('fs').readFileSync(require('path').join(__dirname, 'own.txt'), 'utf8');";
  const store = 'node_modules/.pnpm/stored@1/node_modules';
  const root = project({
    'apps/api/main.cjs': `console.log(require('hoisted'), require('@team/shared'), require('stored'));
      const fs = require('fs');
      console.log(fs.readdirSync('/app').join(), fs.existsSync('/app/^/^/secret.txt'));
      const climbed = require('path').join(__dirname, '../../node_modules/hoisted');
      console.log(fs.readFileSync(climbed + '/own.txt', 'utf8'), require(climbed));`,
    'apps/api/package.json': '{}',
    'secret.txt': '',
    'node_modules/hoisted/index.js': reader,
    'node_modules/hoisted/own.txt': 'hoisted',
    'packages/shared/package.json': '{}',
    'packages/shared/index.js': reader,
    'packages/shared/own.txt': 'shared',
    [`${store}/stored/index.js`]: "module.exports = require('inner');",
    [`${store}/inner/index.js`]: reader,
    [`${store}/inner/own.txt`]: 'stored',
  });
  for (const [link, target] of [
    ['node_modules/@team/shared', 'packages/shared'],
    ['apps/api/node_modules/stored', `${store}/stored`],
  ]) {
    mkdirSync(dirname(join(root, link)), { recursive: true });
    symlinkSync(join(root, target), join(root, link));
  }
  expect(await inSquall(join(root, 'apps/api/main.cjs'), { durationMs: 10 })).toEqual([
    'hoisted shared stored',
    'main.cjs,node_modules,package.json false',
    'hoisted hoisted',
  ]);
});

test('`files` are in the working directory and outlive a crash, and a path that is missed gets a hint', async () => {
  const told = notes();
  const root = project({
    'main.cjs': `const fs = require('fs');
      const read = (path) => fs.existsSync(path) && fs.readFileSync(path, 'utf8');
      const seen = [read('.env'), read('other.txt'), read('absent.txt'), require(process.cwd() + '/config/a')];
      fs.writeFileSync('.env', 'not synced');
      exports.snapshot = () => seen; exports.request = () => {};`,
    '.env': 'A=1',
    'other.txt': 'other',
    'config/a.json': '7',
    'package.json': '{}',
  });
  const load = (files) => program(join(root, 'main.cjs'), { files });
  const roles = { nodes: { count: 1, actor: await load(['.env', './config/']) } };
  const played = scenario(defineProtocol({ name: 'files', roles }));
  expect(played.crash('n1').restart('n1').state('n1')).toEqual(['A=1', false, false, 7]);
  expect(told()).toEqual([expect.stringContaining("files: ['.env', 'config', 'other.txt']")]);
  await expect(load(['absent'])).rejects.toThrow(/There is no absent in .*"files"/);
  await expect(load(['../up'])).rejects.toThrow(/inside the program's package/);
  await expect(load('.env')).rejects.toThrow(/a list of paths/);
});

const withPackages = (main, inner) => ({
  'main.cjs': main,
  'package.json': '{}',
  'node_modules/outer/index.js':
    "const inner = require('inner'); exports.transport = function transport() { inner(); };",
  'node_modules/inner/index.js': inner,
  'node_modules/inner/fast.node': '',
});

test('probes that a package catches are listed once, and excuse no error of the program', async () => {
  const told = notes();
  const inner = `try { require('./fast.node'); } catch ({ code }) { console.log(code); }
    try { require('child_process').execSync('ldd'); } catch ({ code }) { console.log(code); }`;
  const lines = await printed(withPackages("require('outer'); null.x;", inner));
  expect(lines.at(-1)).toMatch(/^exception: .*TypeError/);
  expect(await printed(withPackages("require('outer');", inner))).toEqual(['ERR_DLOPEN_FAILED', 'ENOENT']);
  expect(told()).toEqual([
    expect.stringMatching(/tried the native addon fast\.node .* through its dependency outer/),
    expect.stringMatching(/tried child_process\.execSync .* through its dependency outer/),
  ]);
});

test.each([
  ["require('./fast.node')", /fast\.node of the package inner.*dependency outer\. Replace inner or outer .*`alias`/],
  ["try { require('./fast.node'); } catch { throw new Error('No build was found'); }", /native addon fast\.node/],
  ["require('child_process').spawnSync('ldd').stdout.length", /child_process\.spawnSync/],
  ["setTimeout(() => require('child_process').exec('ls', () => {}), 5)", /child_process\.exec .*dependency outer/],
  ["module.exports = () => new (require('worker_threads').Worker)('a')", /dependency outer, by way of `\S*transport`/],
  ["try { require('./fast.node'); } catch { process.exit(1); }", /native addon fast\.node/],
  ["require('node:sqlite')", /uses node:sqlite/],
])('%s in a dependency of a dependency is refused', async (inner, message) => {
  notes();
  const main = `const outer = require('outer'); ${inner.startsWith('module') ? 'outer.transport()' : ''}`;
  const error = await printed(withPackages(main, inner)).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  expect(error.message).toContain('which Squall cannot simulate');
});

test.each([
  [{ 'a.mjs': "import { b } from './b.mjs'; b;", 'b.mjs': '' }, /does not provide an export named 'b'/],
  [{ 'a.mjs': "import 'absent';" }, /a\.mjs: Cannot find module 'absent'\. Check the path, or install/],
  [{ 'a.cjs': "require('./b.ts')", 'b.ts': '\nconst a: = 1;' }, /b\.ts:2:10: /],
])('%j is bad input', async (files, message) => {
  await expect(printed(files)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test('a broken package.json is named as the cause', async () => {
  const root = project({ 'main.js': '', 'package.json': '{ "type": "module", }' });
  await expect(program(join(root, 'main.js'))).rejects.toThrow(/its package.json cannot be read: .* position 20/);
});
