import { InputError } from '../history/input-error.ts';

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Reads a length of time such as `250ms`, `60s`, `8h` or `1h30m`. A bare number counts `bareUnit`. */
export function parseDurationMs(text: string, flag: string, bareUnit: 'ms' | 's' = 's'): number {
  const withUnit = /^[\d.]+$/.test(text.trim()) ? text + bareUnit : text;
  let totalMs = 0;
  const rest = withUnit
    .toLowerCase()
    .replace(/(\d+\.?\d*|\.\d+)\s*(ms|s|m|h|d)/g, (_, amount: string, unit: string) => {
      totalMs += Number(amount) * UNIT_MS[unit]!;
      return '';
    });
  if (rest.trim() === '' && totalMs > 0) return Math.ceil(totalMs);
  throw new InputError(`${flag} takes a length of time above zero, such as 500ms, 60s or 8h, not "${text}".`);
}
