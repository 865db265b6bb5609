import { expect, test } from 'vitest';
import { copy } from '../../../history/plain-data.ts';
import { shapedCopy } from '../../../sim/cluster/shaped-copy.ts';

const VALUES = [
  { a: 1, b: { c: [1, { d: undefined }] } },
  { b: 1, a: new Map([[1, { x: new Set([2]) }]]) },
  { '"}); throw 1; //\n\u2028\\': 1, '': 2, 7: 3, toString: 4 },
  JSON.parse('{"__proto__": {"polluted": true}}'),
  {},
];

test.each(VALUES)('a copy is the same before and after its shape is compiled: %j', (value) => {
  for (let round = 0; round < 200; round++) {
    const copied = shapedCopy(value);
    expect(Object.entries(copied)).toStrictEqual(Object.entries(copy(value)));
    expect(Object.getPrototypeOf(copied)).toBe(Object.prototype);
    expect(copied).not.toBe(value);
    for (const [key, item] of Object.entries(value)) if (typeof item === 'object') expect(copied[key]).not.toBe(item);
  }
});

test('objects with ever new keys are still copied', () => {
  for (let key = 0; key < 100; key++) expect(shapedCopy({ [`k${key}`]: [key] })).toEqual({ [`k${key}`]: [key] });
});
