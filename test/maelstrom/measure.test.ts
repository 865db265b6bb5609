import { expect, test } from 'vitest';
import { asBroadcast, checkBroadcast } from '../../maelstrom/checkers/broadcast.ts';
import { measure } from '../../maelstrom/conditions/measure.ts';

test.each([
  ['broadcast', 'broadcast'],
  ['g-set', 'add'],
])('%s counts as lost what one node lacks, though the last read of all has it', (workload, add) => {
  const call = (node, f, value) => ['invoke', 'ok'].map((type) => ({ process: 0, type, f, value, node }));
  const history = [
    ...call('n0', add, 1),
    ...call('n0', add, 2),
    { process: 'nemesis', type: 'info', f: 'calm' },
    ...call('n1', 'read', [1]),
    ...call('n0', 'read', [1, 2]),
    { process: 'nemesis', type: 'info', f: 'deadline', value: ['n0', 'n1'] },
  ];
  const { verdict } = checkBroadcast(history.map(asBroadcast));
  const { elements } = measure(workload, { history }, verdict, { sent: 0, received: 0 });
  expect([verdict, elements]).toEqual(['invalid', { attempt: 2, stable: 1, lost: 1, stale: 0, neverRead: 0 }]);
});
