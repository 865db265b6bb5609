import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventQueue } from '../../sim/drivers/event-queue.ts';
import { Generators } from '../../sim/random.ts';
import { stepProblem } from '../../sim/recording/step-check.ts';

test('events leave the queue by time, and ties by order of scheduling, however pushes and pops mingle', () => {
  const move = fc.option(fc.oneof(fc.nat(3), fc.nat(600), fc.integer({ min: 510, max: 514 }), fc.nat(2 ** 40)), {
    freq: 3,
  });
  fc.assert(
    fc.property(fc.array(move, { maxLength: 200, size: 'max' }), (moves) => {
      const queue = new EventQueue();
      const waiting: { event: () => void; time: number }[] = [];
      let now = 0;
      for (const delay of [...moves, ...moves.map(() => null)]) {
        if (delay === null) {
          const next = waiting.sort((a, b) => a.time - b.time).shift();
          if (next) expect(queue.pop(next.time - 1)).toBeUndefined();
          expect(queue.pop(Infinity)?.event).toBe(next?.event);
          now = next?.time ?? now;
        } else {
          waiting.push({ event: () => {}, time: now + delay });
          queue.push(waiting.at(-1)!.event, now + delay);
        }
        expect(queue.events().length).toBe(waiting.length);
      }
    }),
    { seed: 1 },
  );
});

test('first draws are even and unrelated, across adjacent seeds and across the streams of one seed', () => {
  const first = (seed: number, stream: number) => new Generators(String(seed)).open(stream).below(4);
  for (const other of [(seed: number) => first(seed + 1, 0), (seed: number) => first(seed, 1)]) {
    const pairs = new Array(16).fill(0);
    for (let seed = 0; seed < 16_000; seed++) pairs[4 * first(seed, 0) + other(seed)]++;
    expect(pairs.filter((count) => Math.abs(count - 1000) > 130)).toEqual([]);
  }
});

test('seeds that read as the same number are still different seeds', () => {
  const draws = ['1', '01', '1.0', ' 1', '1\0', ''].map((seed) => new Generators(seed).open(0).fraction());
  expect(new Set(draws).size).toBe(draws.length);
});

test.each([
  [{ do: 'deliver', from: 'a', to: 'b', type: 'x' }, undefined],
  [{ do: 'heal', at: 5, note: 'why' }, undefined],
  [7, /a step is an object/],
  [{ do: 'constructor' }, /not "constructor"/],
  [{ do: 'deliver', from: 'a', to: 'b' }, /needs "type"/],
  [{ do: 'deliver', from: 'a', to: 'b', type: 'x', ordinl: 2 }, /no field "ordinl"/],
  [{ do: 'deliver', from: 'a', to: 'b', type: 'x', ordinal: 0 }, /at least 1, not 0/],
  [{ do: 'crash', node: 3 }, /must be a string/],
  [{ do: 'partition', sides: ['a'] }, /list of lists/],
  [{ do: 'partition' }, /either "sides" or "ring"/],
])('the step %j has the problem %s', (step, problem) => {
  if (problem) expect(stepProblem(step)).toMatch(problem);
  else expect(stepProblem(step)).toBeUndefined();
});
