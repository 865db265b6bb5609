import { expect, test } from 'vitest';
import { programActor } from '../../../dist/programs/program/actor.js';
import { Layout } from '../../../dist/sim/cluster/layout.js';
import { Replayer } from '../../../dist/sim/drivers/replayer.js';

let [pattern, printed] = ['', ''];
const actor = await programActor(
  new URL('./fixtures/patterns.cjs', import.meta.url),
  { args: () => [pattern] },
  (line) => {
    printed = line;
  },
);
const layout = new Layout({ roles: { nodes: { count: 1, actor } } });
const node = layout.members[0].id;

function start(trace) {
  const replayer = new Replayer(layout, { maxSteps: 100, sinks: { trace } });
  replayer.apply({ do: 'timer', node, name: 'disk' });
  return replayer;
}

function afterCrash(keeps, trace) {
  const replayer = start(trace);
  replayer.apply({ do: 'crash', node, keeps });
  replayer.apply({ do: 'restart', node });
  expect(replayer.cluster.halt).toBeUndefined();
  return printed;
}

/** Each change is lost or kept, and a write may also keep one or two bytes, or lose its first sector. */
function everyTear() {
  const pending = start().cluster.nodes[0].disk.pending();
  return pending.reduce(
    (tears, { extent }, at) => {
      const parts = extent ? [{}, { bytes: 1 }, { bytes: 2 }, { lostSectors: 1 }] : [{}];
      return tears.flatMap((keeps) => [keeps, ...parts.map((part) => [...keeps, { key: '', place: at + 1, ...part }])]);
    },
    [[]],
  );
}

test.each([
  ['append', 'f=old', ['f=olda', 'f=oldab', 'f=oldabc', 'f=oldabcd']],
  ['torn-record', 'f=oldab', ['f=oldabc', 'f=oldabcd', 'f=oldabcde']],
  ['sectors', 'f=old', ['f=oldx', 'f=oldxx', 'f=old[512 x]', 'f=old[509 zeros]xxx']],
  ['overwrite', 'f=old', ['f=', 'f=n', 'f=ne', 'f=new']],
  ['new-file', 'f=old', ['f=old g=new']],
  ['new-directory', 'f=old', ['f=old d/g=new']],
  ['move-to-new-directory', 'f=old', ['d/g=old']],
  ['unlink', 'f=old', ['nothing']],
  ['fsync-rename', 'f=old', ['f=old tmp=new', 'f=new']],
  ['fsync-rename-fsync', 'f=new', []],
  ['rename-fsync', 'f=', ['f=n', 'f=ne', 'f=new']],
  ['write-during-fsync', 'f=olda', ['f=oldab']],
])('a crash after %s leaves %s, or with torn also %j', (name, plain, torn) => {
  pattern = name;
  expect(afterCrash([])).toBe(plain);
  expect(new Set(everyTear().map((keeps) => afterCrash(keeps)))).toEqual(new Set([plain, ...torn]));
});

test.each([
  ['append', [], 'loses 4 bytes of f'],
  ['append', [{ key: 'write f' }, { key: 'write f #2', bytes: 1 }], 'loses 1 byte of f, but keeps 3 bytes of f'],
  ['fsync-rename', [], 'loses the name tmp and the rename of tmp to f'],
])('the trace tells what a crash after %s keeps of %j', (name, keeps, text) => {
  pattern = name;
  const events = [];
  afterCrash(keeps, (event) => events.push(event));
  expect(events.find(({ event }) => event === 'crash').text).toBe(text);
});
