import { defineProtocol, replay } from 'squall-sim';
import { expect, test } from 'vitest';

const hosting = { files: [], mountsDisk: false, stop() {}, isUp: () => true, visibleState: (state) => state };

/** n1 sends `count` messages to n2, and `message` says what a node does with one. */
function outcome(count, message) {
  const start = (context) => {
    for (let at = 0; context.self === 'n1' && at < count; at++) context.send('n2', { type: 'error', hops: 0 });
    return {};
  };
  const actor = { hosting, start, message: (_state, { hops }, from, context) => message(hops + 1, from, context) };
  const workload = { drive() {}, checkers: [], progressed: () => true, goal: () => ({ due: [], met: () => false }) };
  const protocol = defineProtocol({ name: 'storm', roles: { nodes: { count: 3, actor } }, workload });
  return replay(protocol, [{ do: 'settle' }], { maxSteps: 36_000 });
}

test.each([
  ['go back and forth', 8, (hops, from, context) => context.send(from, { type: 'error', hops })],
  ['multiply', 1, (hops, _from, context) => context.broadcast('nodes', { type: 'error', hops })],
])('a run whose messages %s without end is stopped early, and names them', (_, count, message) => {
  expect(outcome(count, message)).toMatchObject({
    verdict: 'unknown',
    steps: 32_768,
    reason: expect.stringContaining('every "error" message is answered with another'),
  });
});

test.each([
  ['circle', (hops, _from, context) => context.send(`n${((context.index + 1) % 3) + 1}`, { type: 'error', hops })],
  ['take turns', (hops, from, context) => context.send(from, { type: hops % 2 ? 'pong' : 'ping', hops })],
])('messages that %s for ever are no storm', (_, message) => {
  expect(outcome(8, message).steps).toBe(36_000);
});
