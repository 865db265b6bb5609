import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { traceSchedule } from '../../../cli/replay/trace-schedule.ts';
import { readTrace } from '../../../store/run/trace.ts';
import { recordSeed } from '../../../trial/saved-run.ts';
import { scratch } from '../../support/cli.ts';
import { builtIn, known } from '../../support/failures.ts';
import { runTrial } from '../../support/trials.ts';

const { flawed, steps } = known('paxos-two-field');
const LINES = [...traceSchedule(flawed, steps).trace()].map((event) => JSON.stringify(event));
const FIRST_SEND = LINES.findIndex((line) => line.includes('"send"'));

function read(text) {
  const dir = scratch();
  writeFileSync(join(dir, 'trace.ndjson'), text);
  return [...readTrace(dir)];
}

test.each(['paxos', 'scylla-paxos'])('the traces of %s read back as they were written', (name) => {
  const experiment = builtIn(name);
  for (const seed of ['1', '2', '3', '4', '5']) {
    const events = [];
    runTrial(experiment, seed, { trace: (event) => events.push(event) });
    const { dir } = recordSeed(experiment, seed, { dir: join(scratch(), 'run') });
    expect(JSON.stringify([...readTrace(dir)])).toBe(JSON.stringify(events));
  }
});

test('a byte-order mark, CRLF and blank lines change nothing', () => {
  expect(read(`\ufeff${LINES.join('\r\n\r\n')}`)).toEqual(read(LINES.join('\n')));
});

test.each([
  ['nothing', [], /is empty/],
  ['a newer version', LINES.with(0, LINES[0].replace('"version":2', '"version":9')), /version 9.*Upgrade/],
  ['no first line', LINES.slice(1), /line 1: a trace has one format event/],
  ['half a line', LINES.with(3, LINES[3].slice(0, 20)), /line 4: this is not one complete JSON object/],
  ['an unknown event', LINES.with(2, '{"event":"toString"}'), /line 3: there is no event "toString"/],
  ['a missing field', LINES.with(2, '{"time":0,"step":0,"event":"start"}'), /line 3: a start event needs "node"/],
  ['a wrong field', LINES.with(2, '{"time":0,"step":0,"event":"start","node":7}'), /line 3: "node" cannot be 7/],
  ['a missing send', LINES.toSpliced(FIRST_SEND, 1), /message 0 was expected here, not 1/],
  ['a missing step', LINES.filter((line) => !line.includes('"step":2,')), /step 2 was expected here, not 3/],
])('%s is refused', (_name, lines, message) => {
  expect(() => read(lines.join('\n'))).toThrow(message);
});

test('a folder without a trace is refused', () => {
  expect(() => [...readTrace(scratch())]).toThrow(/Cannot read .*trace.ndjson: there is no such file/);
});
