import { describe, expect, test } from 'vitest';
import { append, compact, lastIndex, recoverLog, truncate } from '../../protocols/raft/log.ts';
import { RULES } from '../../protocols/raft/rules.ts';
import { raftSafety } from '../../protocols/raft/safety.ts';
import { FAULT_NAMES } from '../../sim/cluster/faults.ts';
import { replayTrial } from '../../trial/trial.ts';
import { builtIn, known } from '../support/failures.ts';
import { runTrial } from '../support/trials.ts';

/** Every seed must be valid and complete operations. Returns the marks that they reached. */
function soak(experiment, seeds) {
  const trials = Array.from({ length: seeds }, (_, at) => runTrial(experiment, String(at + 1)));
  const failures = trials.flatMap(({ verdict, progressed, violations }, at) =>
    verdict === 'valid' && progressed ? [] : { seed: at + 1, violations },
  );
  expect(failures).toEqual([]);
  return new Set(trials.flatMap((trial) => [...(trial.marks ?? [])]));
}

test('raft is valid in every seed, and reaches each of its marks', () => {
  const experiment = builtIn('raft');
  expect(soak(experiment, 300)).toEqual(new Set(experiment.layout.system.sometimes));
});

test.each([1, 2, 4, 5])('raft works with %i nodes', (nodes) => {
  soak(builtIn('raft', { options: { nodes } }), 40);
});

test('raft survives torn writes', () => {
  soak(builtIn('raft', { faults: { only: [...FAULT_NAMES, 'torn'], crash: 0.3 } }), 100);
});

test('one sync for a snapshot is safe while no write is torn', () => {
  const { flawed, steps } = known('raft+torn-snapshot');
  const untorn = steps.map(({ keeps: _, ...step }) => step);
  expect(replayTrial(flawed, untorn)).toMatchObject({ verdict: 'valid', skipped: [] });
  soak(builtIn('raft+torn-snapshot', { faults: { crash: 0.3 } }), 100);
});

test('the lease is safe while clocks are true', () => {
  const { flawed, steps } = known('raft+lease-read');
  const withTrueClocks = steps.filter((step) => step.do !== 'clock');
  expect(replayTrial(flawed, withTrueClocks)).toMatchObject({ verdict: 'valid', skipped: [] });
  soak(builtIn('raft+lease-read', { faults: { clock: 0 } }), 100);
});

test('a lone leader serves each kind of request, and refuses those that make no sense', () => {
  const requests = [
    [{ f: 'write', key: 'x', value: { a: 1 } }, 'ok'],
    [{ f: 'cas', key: 'x', value: [{ a: 1 }, 2] }, 'ok'],
    [{ f: 'cas', key: 'x', value: [1, 3] }, 'the value was different'],
    [{ f: 'read', key: 'x' }, 'ok'],
    [{ f: 'write', key: 'z', value: 1 }, 'the keys are x, y'],
  ];
  const steps = [{ do: 'timer', node: 'n1' }, ...requests.map(([ask]) => ({ do: 'request', node: 'n1', ...ask }))];
  const { history, verdict } = replayTrial(builtIn('raft', { options: { nodes: 1 } }), steps);
  const answers = history.filter((line) => line.type === 'ok' || line.type === 'fail');
  expect(answers.map((line) => line.error ?? line.type)).toEqual(requests.map(([, answer]) => answer));
  expect([answers[3].value, verdict]).toEqual([2, 'valid']);
});

test('whichever unsynced writes a crash keeps, the log comes back as it was at some point of the change', () => {
  const synced = new Map();
  const recovered = new Set();
  let unsynced = [];
  const disk = {
    read: (key) => synced.get(key),
    write: (key, value) => unsynced.push([key, value]),
    sync() {
      for (let subset = 0; subset < 2 ** unsynced.length; subset++) {
        const kept = new Map([...synced, ...unsynced.filter((_, at) => subset & (1 << at))]);
        const { snapshot, entries } = recoverLog({ read: (key) => kept.get(key) });
        recovered.add(`${snapshot.index}:${entries.map((entry) => entry.term)}`);
      }
      for (const [key, value] of unsynced) synced.set(key, value);
      unsynced = [];
    },
  };
  const entries = (...terms) => terms.map((term) => ({ term, command: { f: 'no-op' } }));
  const log = recoverLog(disk);
  append(log, entries(1, 1, 1, 1), disk);
  truncate(log, 1, disk);
  append(log, entries(2, 3), disk);
  compact(log, { index: 2, term: 2, store: {} }, disk, RULES.beforeErasing);
  expect([...recovered]).toEqual(['0:', '0:1,1,1,1', '0:1', '0:1,2,3', '2:3']);
  expect(lastIndex(log)).toBe(3);
});

describe('the checker of Figure 3', () => {
  const lead = (process, term, snapshot, ...terms) => ({ process, f: 'lead', value: { term, snapshot, terms } });
  const apply = (process, index, term, inTerm) => ({ process, f: 'apply', value: { index, term, inTerm } });

  test.each([
    ['two leaders of a term', [lead('n1', 1, 0), lead('n2', 1, 0)], ['election-safety']],
    ['two entries at an index', [apply('n1', 1, 1, 1), apply('n2', 1, 2, 2)], ['state-machine-safety']],
    ['an entry applied again', [apply('n1', 1, 1, 1), apply('n1', 1, 1, 2)], []],
    ['a leader without an entry', [apply('n1', 1, 1, 1), lead('n2', 2, 0)], ['leader-completeness']],
    ['a leader with another entry', [apply('n1', 3, 1, 1), lead('n2', 3, 2, 2)], ['leader-completeness']],
    ['a commit after a later election', [lead('n2', 2, 0), apply('n1', 1, 1, 1)], ['leader-completeness']],
    ['a leader with the entry in its snapshot', [apply('n1', 1, 1, 1), lead('n2', 2, 1)], []],
    ['a late winner of an old term', [apply('n1', 1, 1, 3), lead('n2', 2, 0)], []],
  ])('judges %s', (_, history, properties) => {
    expect(raftSafety(history).violations.map((violation) => violation.property)).toEqual(properties);
  });
});
