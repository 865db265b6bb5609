import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { causeOf } from '../../history/input-error.ts';
import { canonical, copy, toJson } from '../../history/plain-data.ts';
import { contentsOf, matches } from '../../sim/guards/contents.ts';

test.each(['new Map([[1, new Set([2])]])', 'new Set([{ a: 1 }])', 'new Date(5)', 'new Uint8Array([1, 2])'])(
  '%s of another realm is treated as one of this realm',
  (source) => {
    const [foreign, own] = [runInNewContext(source), new Function(`return ${source}`)()];
    expect(copy(foreign)).toStrictEqual(own);
    for (const view of [canonical, toJson, (value) => copy(contentsOf(value))])
      expect(view(foreign)).toEqual(view(own));
    expect(matches(foreign, copy(foreign))).toBe(true);
  },
);

test('an error of another realm keeps its cause', () => {
  expect(causeOf(runInNewContext("Object.assign(new Error(), { code: 'ENOSPC' })"))).toBe('the disk is full');
});
