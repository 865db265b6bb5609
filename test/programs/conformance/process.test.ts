import { test } from 'vitest';
import { expectSameOutput } from './harness.ts';

const fixture = (name) => new URL(`./fixtures/process/${name}`, import.meta.url);

test('process, events, console, readline and perf_hooks act as on Node', () =>
  expectSameOutput(fixture('members.cjs')));

test.each(['drained', 'caught', 'retried', 'overruled'])('a program ends as on Node: %s', (ending) =>
  expectSameOutput(fixture('ending.cjs'), { args: [ending] }),
);
