import { expect, test } from 'vitest';
import { inSquall } from '../conformance/harness.ts';

test('a program sees only its own folders, cannot change /app, and has its concurrent calls finish in any order', async () => {
  const orders = new Set();
  for (let seed = 1; seed <= 5; seed++) {
    const [folders, codes, order] = await inSquall(new URL('./fixtures/outside.cjs', import.meta.url), { seed });
    expect([folders, codes]).toEqual(['/data 0 app,data,tmp', 'EROFS EROFS EROFS EXDEV ENOENT']);
    expect([...order].sort().join('')).toBe('abc');
    orders.add(order);
  }
  expect(orders.size).toBeGreaterThan(1);
});
