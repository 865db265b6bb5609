// Loads the CommonJS build as jest does: in a realm of its own, where `import()` is forbidden.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction, createContext, runInContext } from 'node:vm';
import * as esm from 'squall-sim';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/cli.ts';
import { project } from './support.ts';

const { exports: entries } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const realm = createContext();
const own = runInContext('Object.getOwnPropertyNames(globalThis)', realm);
for (const name of Object.getOwnPropertyNames(globalThis)) {
  if (!own.includes(name)) Object.defineProperty(realm, name, { get: () => globalThis[name], set() {} });
}

Object.assign(realm, { Uint8Array });

function loadInRealm(file) {
  const module = { exports: {} };
  const native = createRequire(file);
  // Jest loads packages in its realm too, and esbuild takes only the regular expressions of its own.
  const require = Object.assign(
    (name) => (name === 'esbuild' || name.endsWith('/core.js') ? loadInRealm(native.resolve(name)) : native(name)),
    native,
  );
  const parameters = ['module', 'exports', 'require', '__filename', '__dirname'];
  compileFunction(readFileSync(file, 'utf8'), parameters, { parsingContext: realm })(
    module,
    module.exports,
    require,
    file,
    dirname(file),
  );
  return module.exports;
}

const required = (entry) => loadInRealm(join(ROOT, entries[entry].require.default));
const squall = required('.');

test('it has every export', () => {
  expect(Object.keys(squall).sort()).toEqual(Object.keys(esm).sort());
  expect(Object.keys(required('./services'))).toEqual(['postgres', 'redis']);
  expect(Object.keys(required('./fast-check')).sort()).toEqual(['faultArbitrary', 'seedArbitrary']);
});

test('it gives the same run, and saves it', () => {
  const out = join(scratch(), 'run');
  expect(squall.run('paxos-two-field', { seed: 8, out }).history).toEqual(
    esm.run('paxos-two-field', { seed: 8 }).history,
  );
  expect(readdirSync(out)).toContain('report.html');
});

const protocolWith = (timer, rest = '') => `defineProtocol({ name: 'a', ${rest} roles: { nodes: { count: 1, actor: {
  start(context) { context.setTimer('t', 1); return {}; },
  timer(state, name, context) { ${timer} },
  message(state, { map }, from, context) {
    if (!(map instanceof Map && context.read('set') instanceof Set)) throw new Error('another realm');
    context.record('arrived', map.get(1));
  },
} } } })`;

const inRealm = (code) => runInContext(`({ defineProtocol }) => { let count = 0; return ${code}; }`, realm)(squall);

test.each([
  ['in the test', inRealm],
  [
    'in a file',
    (code) => {
      const folder = project({ 'a.ts': `import { defineProtocol } from 'squall-sim'; export default ${code}` });
      return squall.loadProtocol(join(folder, 'a.ts'));
    },
  ],
])('a protocol %s is guarded, and gets values of its own realm', async (_where, make) => {
  const ran = async (timer) => squall.run(await make(protocolWith(timer)), { seed: 1, faults: { only: [] } });
  expect((await ran('Math.random()')).violations[0].message).toContain('called Math.random');
  const sent = await ran(`context.write('set', structuredClone(new Set()));
    context.broadcast('nodes', structuredClone({ type: 'map', map: new Map([[1, 'one']]) }));`);
  expect(sent.violations).toEqual([]);
  expect(sent.history.find(({ f }) => f === 'arrived').value).toBe('one');
});

test('an invariant that keeps state is still named', () => {
  const protocol = inRealm(protocolWith('', 'invariants: { few: () => ++count < 0 },'));
  expect(squall.run(protocol, { seed: 1 }).violations[0].message).toContain('"count"');
});
