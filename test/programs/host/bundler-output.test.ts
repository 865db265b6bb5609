import { expect, test } from 'vitest';
import { addScopes } from '../../../build/guest-scopes.ts';
import { loadProgram } from '../../../programs/host/program.ts';

const BUNDLE = `var __esm = (file) => file;
var __commonJS = (file) => file;
var __toCommonJS = (members) => members;
var require_counter = __commonJS({
  "lib/counter.js"(exports) {
    var count = 0;
  }
});
var host;
`;
const EXPECTED = { files: 1, scopes: 1 };

test("the guest's variables and a package's each get a scope", () => {
  const module = { scopes: [] };
  const evaluate = new Function('module', `${addScopes(BUNDLE, EXPECTED)}; require_counter();`);
  evaluate(module);
  expect(module.scopes.map(({ exposes }) => exposes)).toEqual(['all', 'nothing', 'objects']);
  module.scopes[2].write(0, 5);
  expect(module.scopes[2].read()).toEqual([5]);
});

test.each([
  ['var __esm', 'const __esm', 'no longer defines __esm'],
  ['  }\n});', '\t}\n});', 'Found 0 files'],
  ['    var count', '\t\tvar count', 'Found 0 scopes'],
  ['var host', '  var host', "none of the guest's own variables"],
])('the build fails if the bundler writes %j as %j', (usual, changed, message) => {
  expect(() => addScopes(BUNDLE.replace(usual, changed), EXPECTED)).toThrow(message);
});

test("the source finds the guest's bundle in dist", async () => {
  expect(await loadProgram('test/programs/host/fixtures/vandal.cjs')).toHaveProperty('guest');
});
