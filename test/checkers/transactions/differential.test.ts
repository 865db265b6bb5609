import { expect, test } from 'vitest';
import { checkTransactions } from '../../../checkers/transactions/index.ts';
import { compare } from './differential.mjs';

// `npm run bench -- anomalies` is the long form.
test('no anomaly is reported that brute force denies, and nearly all are caught after a final read', () => {
  const rows = compare(checkTransactions, 10_000, 1);
  expect(rows).toHaveLength(20);
  for (const { name, histories, anomalous, caught } of rows) {
    expect(anomalous, name).toBeGreaterThan(0);
    expect(anomalous, name).toBeLessThan(0.8 * histories);
    expect(caught / anomalous, name).toBeGreaterThanOrEqual(name.startsWith('list-append, final') ? 0.98 : 0.85);
  }
});
