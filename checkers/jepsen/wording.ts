/** Phrases that the messages of Jepsen's checkers share. */
import { show } from '../../history/plain-data.ts';

const MOST_NAMED = 5;

/** Lists values, as in `1, 2, 3, 4, 5 and 7 more`. */
export function listed(values: readonly unknown[]): string {
  const named = values.slice(0, MOST_NAMED).map((value) => show(value));
  return named.join(', ') + (values.length > MOST_NAMED ? ` and ${values.length - MOST_NAMED} more` : '');
}

/** The end of a message about the first of `count` faults of one kind. */
export function andOthers(count: number, what: string): string {
  return count > 1 ? `. It is the first of ${count} such ${what}` : '';
}
