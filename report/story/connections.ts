/** Numbers the connections between two nodes, where a reader could otherwise take one for another. */
import { groupBy } from '../../history/lists.ts';

interface Segment {
  readonly from: string;
  readonly to: string;
  readonly stream?: string;
  readonly parts?: readonly unknown[];
  readonly sentStep: number;
  readonly arrivals: readonly number[];
  connection?: number;
}

export function numberConnections(messages: readonly Segment[]): void {
  const segments = messages.filter(({ stream }) => stream !== undefined);
  for (const between of groupBy(segments, ({ from, to }) => [from, to].sort().join('\n')).values()) {
    const streams = [...groupBy(between, ({ stream }) => stream).values()];
    const spans = streams.map(spanOf);
    let latest = 0;
    for (const [at, { first, last }] of spans.entries()) {
      // A connection needs a number only if it begins to carry data before an earlier one has ceased to, or the reverse.
      if (at > 0 && first < spans[latest]!.last) {
        for (const one of [latest, at]) for (const segment of streams[one]!) segment.connection = one + 1;
      }
      if (last > spans[latest]!.last) latest = at;
    }
  }
}

/** The first and last steps in which a connection carries data. */
function spanOf(stream: readonly Segment[]): { first: number; last: number } {
  const steps = stream.flatMap(({ parts, sentStep, arrivals }) => (parts ? [sentStep, ...arrivals] : []));
  return { first: steps[0] ?? Infinity, last: steps.reduce((a, b) => Math.max(a, b), -1) };
}
