/** The choice that a mistyped word most likely meant, if any is close. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  return choices
    .map((choice) => ({ choice, edits: editDistance(word, choice) }))
    .filter(({ edits }) => edits <= word.length / 2)
    .sort((a, b) => a.edits - b.edits)[0]?.choice;
}

/** A sentence to add to an error, such as ` Did you mean "crash"?`, or '' if no choice is close. */
export function suggestion(word: unknown, choices: readonly string[]): string {
  if (typeof word !== 'string') return '';
  const meant = choices.find((choice) => resembles(word, choice)) ?? nearest(word, choices);
  return meant ? ` Did you mean "${meant}"?` : '';
}

/**
 * Whether `word` looks like a slip for `name`: in another case, cut short, in the plural, with two letters swapped, or
 * with one letter wrong (two, in a long name). This is stricter than `nearest`, since it may get a program refused.
 */
export function resembles(word: string, name: string): boolean {
  const [given, wanted] = [word.toLowerCase().replace(/[_-]/g, ''), name.toLowerCase()];
  if (wanted.length < 3) return given.startsWith(wanted) && given.length <= wanted.length + 1;
  if (given === `${wanted}es` || (given.length >= 3 && wanted.startsWith(given))) return true;
  const swapped = (at: number): string => given.slice(0, at) + given[at + 1] + given[at] + given.slice(at + 2);
  for (let at = 0; at + 1 < given.length; at++) if (swapped(at) === wanted) return true;
  return editDistance(given, wanted) <= (wanted.length < 7 ? 1 : 2);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}
