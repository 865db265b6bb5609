import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientWorkload, defineProtocol, program, run } from 'squall-sim';
import { expect, test } from 'vitest';
import { stepRow } from '../../../report/diagram/rows.ts';
import { openRecording, scenesOf } from '../../../report/diagram/scenes.ts';
import { fieldsOf } from '../../../report/diagram/state.ts';
import { fragmentOf, placeAt } from '../../../report/page/place.ts';
import { scratch } from '../../support/cli.ts';
import { HOSTILE } from '../../support/pictures.ts';

const entries = (length) => Array.from({ length }, (_, at) => ({ term: 1, command: `entry-${at}` }));

/** The scene of a run in which each role has one node, whose program has the given source. */
async function sceneOfPrograms(sources) {
  const dir = scratch();
  const roles = {};
  for (const [role, source] of Object.entries(sources)) {
    writeFileSync(join(dir, `${role}.cjs`), source);
    roles[role] = { count: 1, actor: await program(join(dir, `${role}.cjs`)) };
  }
  const workload = clientWorkload({ role: 'drivers', model: 'unique-ids', clients: 1 });
  const out = join(dir, 'run');
  await run(defineProtocol({ name: 'programs', roles, workload }), {
    seed: 1,
    faults: { only: [], durationMs: 200 },
    out,
  });
  return scenesOf(openRecording(out), 2000, {}).scenes[0];
}

test.each([
  ['list', entries],
  ['string', (length) => JSON.stringify(entries(length))],
  ['list in an object', (length) => ({ a: { b: { c: { d: { entries: entries(length) } } } } })],
])('a long %s shows its newest entries', (_, logOf) => {
  const [[, before, after]] = fieldsOf({ before: { log: logOf(500) }, after: { log: logOf(502) } });
  expect([before, after]).toEqual([
    expect.stringContaining('entry-499'),
    expect.stringMatching(/entry-500.*entry-501/),
  ]);
  expect(after.length).toBeLessThan(700);
});

test('a long list shows a change in its middle, and its end when it has not changed', () => {
  const changed = entries(500).with(250, 'replaced');
  const [[, , after], [, same]] = fieldsOf({
    before: { log: entries(500), old: entries(500) },
    after: { log: changed, old: entries(500) },
  });
  expect(after).toMatch(/^\[…248 earlier…, .*entry-249}, replaced, .*more…, .*entry-499}\]$/);
  expect(same).toMatch(/entry-0}, …\d+ more…, .*entry-499}\]$/);
});

test('the report of a program that exited opens on the exit', async () => {
  const { rows, focus, violations } = await sceneOfPrograms({
    drivers: "let n = 0; exports.request = async () => (++n === 2 ? process.exit(0) : { type: 'ok', value: n });",
  });
  expect(rows[focus].step).toBe(2);
  expect(rows[focus].notes.at(-1)).toMatchObject({ text: '✕ exception', more: expect.stringMatching(/^d1 exited/) });
  expect(violations[0].related).toEqual([rows.at(-1).step]);
});

test("a program's message is shown whole with a header on each line, and its write with its data", async () => {
  const body = `${'long '.repeat(300)}end`;
  const { rows } = await sceneOfPrograms({
    servers: `require('node:http').createServer(async (request, response) => {
      require('node:fs').appendFileSync('log', Buffer.concat(await request.toArray()));
      response.end();
    }).listen(80);`,
    drivers: `let n = 0;
      exports.request = () => fetch('http://s1/', { method: 'PUT', body: '${body}' }).then(() => ({ type: 'ok', value: ++n }));`,
  });
  const details = rows.map(({ detail }) => detail);
  const effects = details.flatMap(({ effects }) => effects);
  expect(details.map(({ payload }) => payload)).toContainEqual(
    expect.stringMatching(new RegExp(`^PUT / HTTP/1.1\\r?\\n([\\w-]+: .*\\r?\\n)+\\r?\\n${body}$`)),
  );
  expect(effects).toContainEqual({ text: expect.stringMatching(/^writes .* to log$/), data: body });
  expect(effects).toContainEqual({ text: 'connects to s1:80', fate: expect.stringMatching(/^handled at step/) });
});

test('a row shows a fault of the disk, however much else its step did', () => {
  const reads = Array.from({ length: 9 }, (_, at) => ({ event: 'note', text: `finds file-${at}` }));
  const effects = [...reads, { event: 'note', text: 'the write stops 3 bytes short', isFault: true }];
  const step = { number: 0, event: { event: 'timer', name: 'disk' }, effects, sent: [], facts: [] };
  expect(stepRow(step, { story: { steps: [step] }, longestData: 100 }).notes.slice(-2)).toEqual([
    { text: 'the write stops 3 bytes short', tone: 'fault' },
    { text: 'and 5 more', tone: 'send' },
  ]);
});

test('an address holds any node and search, and a damaged one gives what it can', () => {
  const place = { step: 12, side: 2, node: HOSTILE, find: 'a&step-3=#%' };
  expect(placeAt(fragmentOf(place))).toEqual(place);
  expect(placeAt('#row-4&step-x&find=%zz&other=1')).toEqual({ row: 4, find: '%zz' });
});
