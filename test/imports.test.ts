import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';

/** Data moves one way: protocol and seed, simulation, history, verdict, report. */
const MAY_IMPORT = {
  history: [],
  sim: ['history'],
  nemesis: ['sim'],
  checkers: ['history'],
  protocols: ['sim', 'checkers'],
  search: ['history', 'sim', 'nemesis', 'checkers', 'protocols'],
  report: ['search', 'history'],
  library: ['history', 'sim', 'nemesis', 'checkers', 'protocols', 'search', 'report'],
  cli: ['history', 'sim', 'nemesis', 'checkers', 'protocols', 'search', 'report', 'library'],
};

const IMPORT = /^(?:import|export)( type)?\b[^;]*?['"](\.[^'"]+)['"];|\bimport\(['"](\.[^'"]+)['"]\)/gm;

function importsOf(file: string, source = readFileSync(join(ROOT, file), 'utf8')) {
  return [...source.matchAll(IMPORT)].map(([, typeOnly, path, lazyPath]) => ({
    file,
    target: normalize(join(dirname(file), path ?? lazyPath)),
    typeOnly: typeOnly !== undefined,
  }));
}

function isAllowed({ file, target, typeOnly }) {
  const [from, to] = [file, target].map((path) => path.split(sep)[0]);
  if (from === to || (from === 'report' && typeOnly && to !== 'cli')) return true;
  // Built-in protocols get no more of the engine than users do. Maelstrom's workloads also need its hosting.
  if (from === 'protocols' && to === 'sim' && !file.includes('maelstrom')) return target === join('sim', 'index.ts');
  return MAY_IMPORT[from].includes(to);
}

test.each(Object.keys(MAY_IMPORT))('%s imports only what it may', (folder) => {
  const imports = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => importsOf(join(folder, file)));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((one) => !isAllowed(one))).toEqual([]);
});

test.each([
  ['checkers/x.ts', "import type { Node } from '../sim/node.ts';"],
  ['sim/x.ts', "import {\n  a,\n} from '../search/trial.ts';"],
  ['report/x.ts', "const { a } = await import('../sim/node.ts');"],
  ['protocols/x.ts', "export { Cluster } from '../sim/cluster.ts';"],
])('the check catches a stray import in %s', (file, source) => {
  expect(importsOf(file, source).map(isAllowed)).toEqual([false]);
});
