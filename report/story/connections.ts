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

interface Note {
  text: string;
  readonly streams?: readonly string[];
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

/** Adds to each client that a server's note names the number of its connection, if that has one. */
export function numberNotes(messages: readonly Segment[], notes: readonly Note[]): void {
  if (notes.length === 0) return;
  const openings = new Map(messages.toReversed().map((segment) => [segment.stream, segment]));
  for (const note of notes) {
    let at = 0;
    for (const { from, connection } of note.streams?.flatMap((stream) => openings.get(stream) ?? []) ?? []) {
      const end = ` ${note.text}`.indexOf(` ${from}`, at) + from.length;
      const named = note.text.slice(0, end) + connectionSuffix(connection);
      [note.text, at] = [named + note.text.slice(end), named.length];
    }
  }
}

export function connectionSuffix(connection: number | undefined): string {
  return connection === undefined ? '' : ` (conn ${connection})`;
}
