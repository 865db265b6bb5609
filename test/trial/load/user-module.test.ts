import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadProtocol } from 'squall-sim';
import { expect, test } from 'vitest';
import { project } from '../../library/support.ts';
import { scratch, squall } from '../../support/cli.ts';

const IMPORT = "import { defineProtocol } from 'squall-sim';";
const REQUIRE = "const { defineProtocol } = require('squall-sim');";
const define = (name, timer = '') =>
  `defineProtocol({ name: ${name}, roles: { nodes: { count: 1, actor: { start: (context) => context.setTimer('t', 10), timer() { ${timer} } } } } })`;

test.each([
  ['a.ts', `${IMPORT} enum Name { found = 'found' } export default ${define('Name.found')}`],
  ['utf-16.ts', Buffer.from(`\ufeff${IMPORT} export default ${define("'found' as string")}`, 'utf16le')],
  ['a.mts', `${IMPORT} import { name } from './lib/name.js'; export const protocol = ${define('name')}`],
  ['a.js', `${IMPORT} import { name } from 'esm-package'; export default ${define('await name')}`],
  ['a.mjs', `${IMPORT} import { near } from './lib/near.ts'; export default ${define('near')}`],
  ['a.cjs', `${REQUIRE} module.exports = ${define("require('cjs-package')")}`],
  [
    'b.js',
    `${REQUIRE} exports.protocol = ${define("require('fs').readFileSync(__dirname + '/lib/name.txt', 'utf8')")}`,
  ],
])('%s loads with its imports, and leaves nothing behind', async (file, text) => {
  const folder = project({
    [file]: text,
    'package.json': '{ "type": "commonjs" }',
    'lib/name.ts': "export const name: string = 'found';",
    'lib/name.txt': 'found',
    'lib/near.ts':
      "import fs from 'node:fs'; export const near = fs.readFileSync(new URL('name.txt', import.meta.url), 'utf8');",
    'node_modules/esm-package/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/esm-package/main.js': "export const name = 'found';",
    'node_modules/cjs-package/index.js': "module.exports = 'found';",
  });
  const before = readdirSync(folder, { recursive: true });
  expect((await loadProtocol(join(folder, file))).name).toBe('found');
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test.each([
  ['\nconst a = ;', /^Cannot load .*a\.ts:2:11: Unexpected ";"\.$/],
  ["import './gone.js';", /a\.ts:1:8: Could not resolve "\.\/gone\.js"\. Check the path, or install the package\.$/],
  ["import { nope } from 'squall-sim'; nope();", /squall-sim does not provide an export named 'nope'$/],
  ["throw new Error('first\\nsecond');", /^Cannot load .*: first$/],
  ['', /a\.ts exports no protocol\. End it with: export default defineProtocol/],
  [`${IMPORT} export const a = ${define("'a'")}, b = ${define("'b'")};`, /exports the protocols a, b\. Make one/],
])('%j gets one clear line', async (text, message) => {
  const loading = loadProtocol(join(project({ 'a.ts': text }), 'a.ts'));
  await expect(loading).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test('a path that is no module is refused', async () => {
  const folder = project({ 'notes.txt': '' });
  await expect(loadProtocol(folder)).rejects.toThrow('is a folder');
  await expect(loadProtocol(join(folder, 'notes.txt'))).rejects.toThrow('is not a module');
  await expect(loadProtocol('gone.ts')).rejects.toThrow('There is no file gone.ts.');
});

test("stack traces point at the user's lines, and logs stay out of the JSON", () => {
  const cwd = project({
    'a #é/p.ts': `${IMPORT} import { boom } from './boom.js'; console.log('loading'); export default ${define("'p'", "console.table([1]); process.stdout.write('raw'); boom();")}`,
    'a #é/boom.ts': "type Unused = 1;\n\nexport function boom(): never {\n  throw new Error('boom');\n}",
  });
  const result = squall(['run', 'a #é/p.ts', '--faults', 'none', '--json'], { cwd });
  expect(result.json()).toMatchObject([{ violations: [{ stack: expect.stringContaining('a #é/boom.ts:4:9') }] }]);
  expect(result.stderr).toMatch(/loading.*raw/s);
});

test('a saved run names no absolute path, and replays after its project has moved', () => {
  const root = project({ 'old/package.json': '{}', 'old/src/p.ts': `${IMPORT} export default ${define("'p'")}` });
  const elsewhere = scratch();
  const [{ fingerprint }] = squall(['run', 'src/p.ts', '--seed', '1', '--json'], { cwd: join(root, 'old') }).json();
  squall(['run', join(root, 'old/src/p.ts'), '--seed', '1', '--out', 'copy'], { cwd: elsewhere });
  for (const file of ['history.ndjson', 'trace.ndjson', 'schedule.ndjson']) {
    const text = readFileSync(join(elsewhere, 'copy', file), 'utf8');
    expect(text).toBe(readFileSync(join(root, 'old/runs/p/1', file), 'utf8'));
    expect(text).not.toContain(root);
  }

  const moved = join(root, 'deeper/new');
  mkdirSync(join(root, 'deeper'));
  renameSync(join(root, 'old'), moved);
  for (const source of ['runs/p/1', 'runs/p/1/schedule.ndjson']) {
    expect(squall(['replay', join(moved, source), '--json']).json()).toMatchObject([{ fingerprint }]);
  }
  rmSync(join(moved, 'src'), { recursive: true });
  expect(squall(['replay', join(moved, 'runs/p/1')]).stderr).toContain(
    'no longer there. Give its path with --protocol.',
  );
});
