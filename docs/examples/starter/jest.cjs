const { join } = require('node:path');
const { loadProtocol, scenario, testProtocol } = require('squall-sim');

let protocol;

// Squall compiles the protocol's TypeScript itself.
beforeAll(async () => {
  protocol = await loadProtocol(join(__dirname, 'protocol.ts'));
}, 60_000);

test('nodes agree, whatever the faults', () => {
  testProtocol(protocol, { seeds: 500 });
}, 60_000);

test('the choice survives a crash', () => {
  const cluster = scenario(protocol);
  cluster.request('n2', { f: 'propose', value: 'early' }).deliverAll();
  cluster.crash('n1').restart('n1');
  cluster.request('n3', { f: 'propose', value: 'late' }).deliverAll();
  expect(cluster.state('n3')).toMatchObject({ decided: 'early' });
});
