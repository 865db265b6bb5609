import { expect, test } from 'vitest';
import { defineProtocol } from '../../index.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import { lookAhead } from '../../sim/healing/grace-period.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { asTrusted } from '../support/trials.ts';

function started(timer = () => {}) {
  const actor = {
    start(context) {
      context.setTimer('tick', 5);
      context.send('n1', { type: 'hello' });
    },
    timer,
  };
  const { layout } = createExperiment(
    asTrusted(defineProtocol({ name: 'one', roles: { nodes: { count: 1, actor } } })),
  );
  const { cluster, envelopes } = new Replayer(layout, { maxSteps: 100 });
  const [node] = cluster.nodes;
  return { cluster, node, timer: node.timers[0], envelope: envelopes[0] };
}

test.each([
  [
    'only a running node gets a live message',
    ({ cluster, node, envelope }) => [cluster.crash(node), cluster.deliver(envelope)],
  ],
  ['fires a live timer', ({ cluster, timer }) => [cluster.fire(timer), cluster.fire(timer)]],
  ['only a crashed node restarts', ({ cluster, node }) => cluster.restart(node)],
  ['does not crash again', ({ cluster, node }) => [cluster.crash(node), cluster.crash(node)]],
  ['is not lost', ({ cluster, envelope }) => [cluster.deliver(envelope), cluster.drop(envelope, 'loss')]],
  ['no step follows', ({ cluster, timer }) => [lookAhead(cluster, () => false), cluster.fire(timer)]],
])('a driver is held to the rule that says "%s"', (rule, misuse) => {
  expect(() => misuse(started())).toThrow(rule);
});

test("a broken rule is never taken for the handler's exception", () => {
  const run = started(() => run.cluster.restart(run.node));
  expect(() => run.cluster.fire(run.timer)).toThrow('Squall broke its own rule');
  expect(run.cluster.halt).toBeUndefined();
});
