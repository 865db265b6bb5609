import { InputError } from '../history/input-error.ts';

const DEFAULT_LIMIT_SECONDS = 5;

/** The processor time that one call of a handler may use. */
export function hangLimitMs(): number {
  const text = process.env.SQUALL_HANG_SECONDS;
  const seconds = text ? Number(text) : DEFAULT_LIMIT_SECONDS;
  if (seconds > 0) return seconds * 1000;
  throw new InputError(`SQUALL_HANG_SECONDS must be a number above zero, such as 30, not "${text}".`);
}
