/** Sums for counters and banks. Whole numbers stay exact at any size. */
export type Amount = number | bigint;

/** Sums of fractions depend on their order, by less than this share. */
const ROUNDING = 1e-12;

export function isAmount(value: unknown): value is Amount {
  return typeof value === 'bigint' || Number.isFinite(value);
}

export function plus(a: Amount, b: Amount): Amount {
  const sum = Number(a) + Number(b);
  if (!isWhole(a) || !isWhole(b)) return sum;
  return typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(sum) ? sum : BigInt(a) + BigInt(b);
}

export function isBelow(a: Amount, b: Amount): boolean {
  if (isWhole(a) && isWhole(b)) return a < b;
  return Number(b) - Number(a) > ROUNDING * Math.max(1, Math.abs(Number(b)));
}

function isWhole(amount: Amount): boolean {
  return typeof amount === 'bigint' || Number.isInteger(amount);
}
