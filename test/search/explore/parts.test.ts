import { expect, test } from 'vitest';
import { Budget } from '../../../search/explore/budget.ts';
import { EMPTY_INBOX, Inboxes } from '../../../search/explore/state-space/inboxes.ts';
import { RowTable } from '../../../search/explore/state-space/row-table.ts';
import { exactText } from '../../../search/explore/transitions/exact-text.ts';

const budget = new Budget(Infinity, Infinity);

test('values that a handler could tell apart have different texts, and copies the same', () => {
  const list = [];
  const values = [
    ...[undefined, null, 'null', 0, -0, 0n, '0', NaN, true, '', new Date(0), new Date(1)],
    ...[[], {}, new Set(), new Map(), new Uint8Array(), [undefined], [null], new Array(1), Object.assign([], { a: 1 })],
    ...[{ a: 1, b: 2 }, { b: 2, a: 1 }, { a: undefined }, new Set([1, 2]), new Set([2, 1]), new Map([[1, 2]])],
    ...[['a', 'b'], ['a,"1:b'], [[1], 2], [[1, 2]], [list, list], [[], []]],
  ];
  expect(new Set(values.map(exactText)).size).toBe(values.length);
  expect(structuredClone(values).map(exactText)).toEqual(values.map(exactText));
});

test('a table gives each distinct row one number, as it grows over many pages', () => {
  const table = new RowTable(2, budget);
  const numbers = Array.from({ length: 200_000 }, (_, at) => at);
  const misnumbered = (value) => numbers.filter((at) => table.internPair(at % 300, ~(at / 300), value(at)) !== at);
  expect(misnumbered((at) => -at)).toEqual([]);
  expect(misnumbered(() => 0)).toEqual([]);
  expect(table.value(123_456)).toBe(-123_456);
});

test('an inbox is the same whatever the order and number of its sends', () => {
  const inboxes = new Inboxes(budget);
  const after = (...messageIds) => messageIds.reduce((inbox, messageId) => inboxes.with(inbox, messageId), EMPTY_INBOX);
  expect(after(10, 2, 0, 2)).toBe(after(0, 10, 2));
  expect(inboxes.list(after(10, 2, 0, 2))).toEqual([0, 2, 10]);
});
