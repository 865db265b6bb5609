import { expect, test } from 'vitest';
import { Attendance } from '../../../search/pool/queue/attendance.ts';
import { loadQueuePackages } from '../../../search/pool/queue/packages.ts';

function after(seconds, eachSecond, { isBeingRun = false, servedSeconds = 1 } = {}) {
  const attendance = new Attendance();
  attendance.waited(servedSeconds * 1000, true);
  attendance.served('first', 1);
  for (let second = 0; second < seconds; second++) {
    eachSecond(attendance);
    attendance.waited(1000, isBeingRun);
  }
  return [false, true].map((isTimeUp) => attendance.problem('mine', isTimeUp));
}

const refuse = (attendance) => attendance.refused('other code');
const REFUSED = expect.stringContaining('Every worker refuses mine: other code');

test('refusals after a good start stop the soak, and sooner if its time is up', () => {
  expect(after(8, refuse)).toEqual([REFUSED, REFUSED]);
  expect(after(4, refuse)).toEqual([undefined, REFUSED]);
});

test('one refusing worker stops nothing, also beside a slow one', () => {
  const both = (attendance) => [attendance.served('first', 1), refuse(attendance)];
  expect(after(60, both)).toEqual([undefined, undefined]);
  expect(after(60, refuse, { isBeingRun: true })).toEqual([undefined, undefined]);
});

test('a timed soak does not pass if its workers left early', () => {
  expect(after(60, () => {})).toEqual([undefined, expect.stringContaining('No worker ran mine')]);
  expect(after(60, () => {}, { servedSeconds: 3600 })).toEqual([undefined, undefined]);
});

test('a missing or old queue package is named', () => {
  const load = (versions) => () =>
    loadQueuePackages((path) => {
      const version = versions[path.split('/')[0]];
      if (!version) throw Object.assign(new Error(path), { code: 'MODULE_NOT_FOUND' });
      return { version };
    });
  expect(load({ ioredis: '5.4.0' })).toThrow(/npm install bullmq$/);
  expect(load({ bullmq: '5.0.0', ioredis: '4.28.5' })).toThrow('ioredis 5 or later, and 4.28.5 is installed');
  expect(load({ bullmq: '5.0.0', ioredis: '5.4.0' })).not.toThrow();
});
