// The checker of transactions against brute force. SQUALL_HISTORIES and SQUALL_SEED change the sample.
import { checkTransactions } from '../../dist/checkers/transactions/index.js';
import { compare } from '../checkers/transactions/differential.mjs';

const count = Number(process.env.SQUALL_HISTORIES ?? 1e6);
for (const { name, anomalous, caught } of compare(checkTransactions, count, Number(process.env.SQUALL_SEED ?? 2))) {
  const share = (100 * caught) / anomalous;
  if (name.startsWith('list-append, final') && share < 99) process.exitCode = 1;
  console.log(`${name.padEnd(50)}${String(caught).padStart(7)} of ${String(anomalous).padEnd(7)}${share.toFixed(2)}%`);
}
console.log(`No false alarm in ${count} histories.`);
