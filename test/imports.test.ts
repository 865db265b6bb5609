import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';

/** The table of docs/architecture.md. Data moves one way, so a folder imports only from those before it. */
const FOLDERS =
  'history checkers sim nemesis protocols programs services maelstrom store trial search report library cli'.split(' ');
/** What a folder must do without, although it comes earlier. */
const KEPT_APART = {
  sim: ['checkers'],
  nemesis: ['checkers'],
  protocols: ['nemesis'],
  programs: ['nemesis'],
  services: ['nemesis'],
};

const IMPORT = /^(?:import|export)\b[^;]*?['"](\.[^'"]+)['"];|\b(?:import|require)\(['"](\.[^'"]+)['"]\)/gm;

function importsOf(file: string, source = readFileSync(join(ROOT, file), 'utf8')) {
  return [...source.matchAll(IMPORT)].map(([, path, lazyPath]) => ({
    file,
    // The guest's `require` names a file without its extension.
    target: normalize(join(dirname(file), path ?? lazyPath)).replace(/(\.ts)?$/, '.ts'),
  }));
}

function importsIn(folder: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => importsOf(join(folder, file)));
}

function isAllowed({ file, target }) {
  const [from, to] = [file, target].map((path) => path.split(sep)[0]);
  if (from === to) return true;
  // Built-in protocols get no more of the engine than users do.
  if (from === 'protocols' && to === 'sim')
    return file === join('protocols', 'catalogue.ts') || target === join('sim', 'index.ts');
  // The general workloads are Squall's own tools, and judge histories.
  if (from === 'protocols' && to === 'history') return file.startsWith(join('protocols', 'workloads'));
  return FOLDERS.slice(0, FOLDERS.indexOf(from)).includes(to) && !KEPT_APART[from]?.includes(to);
}

/** Every circle that a depth-first walk meets, as the files on it. Imports of types count too. */
function circlesAmong(imports) {
  const circles = [];
  const done = new Set();
  function visit(file, path) {
    if (path.includes(file)) circles.push(path.slice(path.indexOf(file)));
    if (path.includes(file) || done.has(file)) return;
    for (const one of imports) if (one.file === file) visit(one.target, [...path, file]);
    done.add(file);
  }
  for (const { file } of imports) visit(file, []);
  return circles;
}

test.each(FOLDERS)('%s imports only what it may', (folder) => {
  const imports = importsIn(folder);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((one) => !isAllowed(one))).toEqual([]);
});

test('no files import each other in a circle', () => {
  expect(circlesAmong(FOLDERS.flatMap(importsIn))).toEqual([]);
});

test('the check catches a circle of types', () => {
  const imports = [
    ...importsOf('sim/a.ts', "import type { B } from './b.ts';"),
    ...importsOf('sim/b.ts', "import { a } from './a.ts';"),
  ];
  expect(circlesAmong(imports)).toEqual([[join('sim', 'a.ts'), join('sim', 'b.ts')]]);
});

test('the check catches a circle through require', () => {
  const imports = [
    ...importsOf('programs/a.ts', "const table = { b: () => require('./b').b };"),
    ...importsOf('programs/b.ts', "import { table } from './a.ts';"),
  ];
  expect(circlesAmong(imports)).toEqual([[join('programs', 'a.ts'), join('programs', 'b.ts')]]);
});

test.each([
  ['checkers/x.ts', "import type { Node } from '../sim/cluster/node.ts';"],
  ['sim/x.ts', "import {\n  a,\n} from '../trial/trial.ts';"],
  ['trial/x.ts', "const { a } = await import('../search/soak/soak.ts');"],
  ['programs/x.ts', "const { a } = require('../maelstrom/load');"],
  ['protocols/x.ts', "export { Cluster } from '../sim/cluster/cluster.ts';"],
])('the check catches a stray import in %s', (file, source) => {
  expect(importsOf(file, source).map(isAllowed)).toEqual([false]);
});
