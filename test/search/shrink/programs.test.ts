import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineProtocol, program, replay } from 'squall-sim';
import { expect, test } from 'vitest';
import { shrinkSchedule } from '../../../dist/search/shrink/index.js';
import { createExperiment } from '../../../dist/trial/experiment.js';
import { scratch } from '../../support/cli.ts';

/** The first request opens a connection, and the rest use it. The server throws at the number 4. */
const SOURCE = `
  const net = require('node:net');
  net.createServer((socket) => socket.on('data', (bytes) => {
    if (String(bytes) === '4') throw new Error('unlucky');
    socket.write('ok');
  })).listen(1);
  let socket;
  exports.request = ({ value }) => new Promise((resolve) => {
    socket ??= net.connect(1, 'n2');
    socket.once('data', () => resolve({ type: 'ok' })).write(String(value));
  });`;

test('whole operations go in few replays, even the one that opened the connection', async () => {
  const file = join(scratch(), 'node.cjs');
  writeFileSync(file, SOURCE);
  const protocol = defineProtocol({ name: 'unlucky', roles: { nodes: { count: 2, actor: await program(file) } } });
  const deliver = (from, to, type, ordinal = 1) => ({ do: 'deliver', from, to, type, ordinal });
  const steps = [1, 2, 3, 4].flatMap((value, at) => [
    { do: 'request', node: 'n1', f: 'say', value },
    ...(at === 0 ? [deliver('n1', 'n2', 'connect'), deliver('n2', 'n1', 'connection accepted')] : []),
    deliver('n1', 'n2', 'data', at + 1),
    deliver('n2', 'n1', 'data', at + 1),
  ]);
  expect(replay(protocol, steps).skipped).toMatchObject([{ index: steps.length - 1 }]);
  // A replay of programs counts as about a thousand steps of work.
  const shrunk = shrinkSchedule(createExperiment(protocol), steps, { maxWork: 15_000 });
  expect(shrunk.steps.map((step) => step.value ?? step.type)).toEqual([4, 'connect', 'connection accepted', 'data']);
});
