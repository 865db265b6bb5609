import { InputError } from '../history/input-error.ts';

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The milliseconds in the value of `flag`, such as `500ms`, `90s`, `1h30m` or `8h`. A bare number is seconds. */
export function durationMs(flag: string, text: string): number {
  const parts = text
    .trim()
    .toLowerCase()
    .split(/(?<=[a-z])\s*(?=\d)/);
  const total = parts.reduce((sum, part) => {
    const [, amount, unit = parts.length === 1 ? 's' : ''] = /^(\d*\.?\d+)\s*(ms|[smhd])?$/.exec(part) ?? [];
    return sum + Number(amount) * (UNIT_MS[unit] ?? NaN);
  }, 0);
  if (total > 0) return total;
  throw new InputError(`${flag} needs a time such as 500ms, 90s, 10m or 8h, not "${text}".`);
}
