/** Counts through the combinations of draws like an odometer. Returns undefined after the last. */
export function nextDraws(draws: readonly number[], bounds: readonly number[]): number[] | undefined {
  const last = bounds.findLastIndex((bound, at) => (draws[at] ?? 0) + 1 < bound);
  return last < 0 ? undefined : bounds.slice(0, last + 1).map((_, at) => (draws[at] ?? 0) + Number(at === last));
}
