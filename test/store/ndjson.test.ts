import { spawnSync } from 'node:child_process';
import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import ndjson from 'ndjson';
import { expect, test } from 'vitest';
import { writeNdjson } from '../../store/ndjson.ts';
import { MAIN, ROOT, scratch, squall } from '../support/cli.ts';

const KNOWN = join(ROOT, 'runs/known');
const WRITER = pathToFileURL(join(ROOT, 'dist/store/ndjson.js'));

/** The parser must read every line, and the values must give back the same text. */
async function expectParsed(stream, text) {
  const rows = [];
  for await (const row of stream.pipe(ndjson.parse())) rows.push(`${JSON.stringify(row)}\n`);
  expect(rows.join('')).toBe(text);
  return rows.length;
}

const expectFileParsed = (path) => expectParsed(createReadStream(path), readFileSync(path, 'utf8'));
const ndjsonFiles = (dir) => readdirSync(dir, { recursive: true }).filter((name) => name.endsWith('.ndjson'));
const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });

test("ndjson's parser reads the files and the --json output of every command that saves a run", async () => {
  const cwd = scratch();
  const json = async (...args) => {
    const { stdout } = squall([...args, '--json'], { cwd });
    expect(await expectParsed(Readable.from([stdout]), stdout), args[0]).toBeGreaterThan(0);
    return JSON.parse(stdout.split('\n')[0]);
  };
  const flawed = 'paxos-two-field';
  const { failingSeeds } = await json('soak', flawed, '--seeds', '1', '--workers', '1', '--out', 'soak');
  await json('run', flawed, '--seed', String(failingSeeds[0]), '--out', 'run');
  await json('replay', 'run', '--out', 'replay');
  await json('shrink', 'run', '--out', 'shrink');
  await json('explore', 'paxos+double-count', '--ballots', '2', '--out', 'explore');
  await json('list');
  for (const folder of ['soak', 'run', 'replay', 'shrink', 'explore']) {
    const files = ndjsonFiles(join(cwd, folder));
    expect(files.length, folder).toBeGreaterThanOrEqual(3);
    for (const file of files) expect(await expectFileParsed(join(cwd, folder, file)), file).toBeGreaterThan(0);
  }
}, 60_000);

test("ndjson's parser reads the known runs", async () => {
  const files = ndjsonFiles(KNOWN);
  expect(files.length).toBeGreaterThan(0);
  for (const file of files) await expectFileParsed(join(KNOWN, file));
});

test('awkward values are written exactly as JSON.stringify writes them', async () => {
  const path = join(scratch(), 'values.ndjson');
  const shared = { a: 1 };
  const values = [{ text: 'a\r\nb\u2028😀\ud800' }, { twice: [shared, shared], gone: undefined }, { n: [-0, 1e21] }];
  writeNdjson(path, (add) => values.forEach(add));
  expect(readFileSync(path, 'utf8')).toBe(values.map((value) => `${JSON.stringify(value)}\n`).join(''));
  expect(await expectFileParsed(path)).toBe(values.length);
});

test('a value is written as it was when it was added, and a cycle or a refused value spoils no other line', () => {
  const path = join(scratch(), 'odd.ndjson');
  const value: Record<string, unknown> = {};
  writeNdjson(path, (add) => {
    for (value.n of [1, 2, 3]) add(value);
    expect(() => add({ big: 1n })).toThrow(TypeError);
    expect(() => add({ big: 2n })).toThrow(TypeError);
    value.self = value;
    add(value);
  });
  expect(readFileSync(path, 'utf8')).toBe('{"n":1}\n{"n":2}\n{"n":3}\n{"n":3,"self":"[Circular ~]"}\n');
});

test('lines end in \\n on a system whose own ending is \\r\\n', () => {
  const path = join(scratch(), 'windows.ndjson');
  const script = `Object.defineProperty(require('os'), 'EOL', { value: '\\r\\n' });
    require('module').syncBuiltinESMExports();
    import('${WRITER}').then(({ writeNdjson }) => writeNdjson(process.argv[1], (add) => [{}, {}].forEach(add)));`;
  node('-e', script, path);
  expect(readFileSync(path, 'utf8')).toBe('{}\n{}\n');
});

test('a long file is written in a small heap', () => {
  const script = `import('${WRITER}').then(({ writeNdjson }) =>
    writeNdjson(process.argv[1], (add) => { for (let step = 0; step < 40000; step++) add({ step, text: 'x'.repeat(800) }); }));`;
  expect(node('--max-old-space-size=16', '-e', script, join(scratch(), 'long.ndjson')).status).toBe(0);
});

test('the package is loaded for --json, and not for --help', () => {
  const spy = `data:text/javascript,import { createRequire } from 'node:module';
    const { cache } = createRequire(process.execPath);
    process.on('exit', () => console.error(Object.keys(cache).some((file) => /node_modules.ndjson/.test(file))));`;
  expect(node('--import', spy, MAIN, '--help').stderr).toBe('false\n');
  expect(node('--import', spy, MAIN, 'list', '--json').stderr).toBe('true\n');
});
