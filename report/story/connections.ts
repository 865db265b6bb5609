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
    if (!overlap(streams.map(spanOf))) continue;
    for (const [at, stream] of streams.entries()) for (const segment of stream) segment.connection = at + 1;
  }
}

/** Whether some connection begins to carry data before an earlier one has ceased to. */
function overlap(spans: readonly { first: number; last: number }[]): boolean {
  let latest = -1;
  return spans.some(({ first, last }) => {
    const isOverlap = first < latest;
    latest = Math.max(latest, last);
    return isOverlap;
  });
}

/** The first and last steps in which a connection carries data. */
function spanOf(stream: readonly Segment[]): { first: number; last: number } {
  const steps = stream.flatMap(({ parts, sentStep, arrivals }) => (parts ? [sentStep, ...arrivals] : []));
  return { first: steps[0] ?? Infinity, last: steps.reduce((a, b) => Math.max(a, b), -1) };
}
