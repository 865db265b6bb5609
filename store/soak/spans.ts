// Sets of seeds, stored as lists of ranges. A summary uses them to say exactly which seeds were run.
/** The seeds from the first up to, but not including, the second. */
export type Span = readonly [from: number, to: number];

export function seedCount(spans: readonly Span[]): number {
  return spans.reduce((sum, [from, to]) => sum + (to - from), 0);
}

/** Sorts the spans, and joins those that touch or overlap. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: [number, number][] = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else if (from < to) joined.push([from, to]);
  }
  return joined;
}

/** The parts of `whole` that are in none of `spans`. */
export function gapsIn(whole: Span, spans: readonly Span[]): Span[] {
  const gaps: Span[] = [];
  let next = whole[0];
  for (const [from, to] of [...joinSpans(spans), [whole[1], whole[1]] as const]) {
    if (next < Math.min(from, whole[1])) gaps.push([next, Math.min(from, whole[1])]);
    next = Math.max(next, to);
  }
  return gaps;
}

/** The first seeds that are in both. */
export function overlapOf(these: readonly Span[], those: readonly Span[]): Span | undefined {
  return these
    .flatMap(([from, to]) => those.map((other): Span => [Math.max(from, other[0]), Math.min(to, other[1])]))
    .find(([from, to]) => from < to);
}

/** "seeds 1 to 100", "seed 7". */
export function spansText(spans: readonly Span[]): string {
  const parts = spans.map(([from, to]) => (to - from === 1 ? `${from}` : `${from} to ${to - 1}`));
  if (parts.length === 0) return 'no seeds';
  const shown = parts.length > 4 ? [...parts.slice(0, 3), '…', parts.at(-1)] : parts;
  return `${spans.length === 1 && seedCount(spans) === 1 ? 'seed' : 'seeds'} ${shown.join(', ')}`;
}
