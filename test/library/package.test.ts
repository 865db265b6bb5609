import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import * as api from 'squall-sim';
import { expect, test } from 'vitest';
import { ROOT, scratch, squall } from '../support/cli.ts';
import { project } from './support.ts';

test('importing the package loads no heavy dependency', () => {
  const options = { absWorkingDir: ROOT, entryPoints: ['dist/index.js'], packages: 'external', platform: 'node' };
  const { inputs } = buildSync({ ...options, bundle: true, format: 'esm', write: false, metafile: true }).metafile;
  const loaded = new Set(['dist/index.js']);
  for (const file of loaded) {
    for (const { kind, path } of inputs[file]?.imports ?? []) if (kind === 'import-statement') loaded.add(path);
  }
  expect([...loaded].filter((path) => !/^(dist\/|node:)/.test(path))).toEqual(['seedrandom']);
});

test('built-in protocols use only what the package exports', () => {
  const exported = [...Object.keys(api), ...Object.keys(api.checkers)];
  const folder = join(ROOT, 'protocols');
  // The workloads are themselves part of the public API, and the catalogue only lists the protocols.
  const files = readdirSync(folder, { recursive: true }).filter((file) => /^(?!workloads|catalogue).*\.ts$/.test(file));
  const used = files.flatMap((file) => {
    const imports = readFileSync(join(folder, file), 'utf8').matchAll(
      /^import \{([^}]*)\} from '[./]+\/(sim|checkers|history|nemesis|search)\//gm,
    );
    return [...imports].flatMap(([, names]) => names.split(',').map((name) => name.trim()));
  });
  expect(used).toContain('defineProtocol');
  expect(used.filter((name) => name && !name.startsWith('type ') && !exported.includes(name))).toEqual([]);
});

const TYPED = `
import { type Actor, defineInvariant, defineModel, defineProtocol, testProtocol } from 'squall-sim';

type Message = { type: 'ping'; count: number } | { type: 'pong' };

const actor: Actor<{ count: number }, Message, { count: number }> = {
  start: (context) => ({ count: context.read('count') ?? 0 }),
  message(state, message, from, context) {
    if (message.type === 'ping') context.send(from, { type: 'ping', count: message.count + state.count });
    // @ts-expect-error
    context.send(from, { type: 'pnog' });
    // @ts-expect-error
    context.broadcast('nodes', { type: 'ping', cuont: 1 });
    // @ts-expect-error
    if (message.type === 'pong') state.count = message.count;
    // @ts-expect-error
    context.write('count', 'one');
  },
};
const roles = { nodes: { count: 2, actor } };
const small = defineInvariant<typeof roles>(({ nodes }) => nodes.every(({ state }) => state.count < 9));
const protocol = defineProtocol({ name: 'a', roles, invariants: { small, some: ({ nodes }) => nodes[0]?.state.count !== 1 } });
// @ts-expect-error
defineProtocol({ name: 'b', roles, invariants: { typo: ({ nodes }) => nodes[0]?.state.cuont === 0 } });
defineProtocol({ name: 'c', options: { size: 3 }, build: ({ size }) => ({ roles: { nodes: { count: size, actor } } }) });
// @ts-expect-error
defineModel({ initial: 0, step: (state) => state.length });
// @ts-expect-error
testProtocol(protocol, { faults: { only: ['crahs'] } });
`;

test('typos do not compile, and the types need no other types', () => {
  const compilerOptions = { strict: true, noEmit: true, module: 'node16', lib: ['es2022'], types: [] };
  const folder = project({
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'typed.mts': TYPED,
    'typed.cts': TYPED,
  });
  const installed = join(folder, 'node_modules/squall-sim');
  cpSync(join(ROOT, 'dist'), join(installed, 'dist'), { recursive: true, filter: (path) => !path.endsWith('.js') });
  cpSync(join(ROOT, 'package.json'), join(installed, 'package.json'));
  for (const file of ['register/register.ts', 'starter/protocol.ts']) {
    cpSync(join(ROOT, 'docs/examples', file), join(folder, file));
  }
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(spawnSync(process.execPath, [tsc], { cwd: folder, encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});

test('init writes the starter, and never overwrites', () => {
  const cwd = scratch();
  expect(squall(['init', 'a/b'], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'a/b'))).toEqual(['protocol.test.mjs', 'protocol.ts']);

  writeFileSync(join(cwd, 'protocol.test.mjs'), 'mine');
  expect(squall(['init'], { cwd })).toMatchObject({
    status: 2,
    stderr: 'squall: protocol.test.mjs already exists, so nothing was written. Name another folder.\n',
  });
  expect(readdirSync(cwd)).toEqual(['a', 'protocol.test.mjs']);
  expect(readFileSync(join(cwd, 'protocol.test.mjs'), 'utf8')).toBe('mine');
});
