/** Changes to a file's text that keep each line's number, and the way back from a changed column. */

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A line and a column, both from 1, as in a stack trace. */
export type Position = readonly [line: number, column: number];

export interface Translation {
  readonly code: string;
  /** Finds where a position of `code` came from. Code that a compiler added came from nowhere. */
  readonly origin: (position: Position) => Position | undefined;
  /** The stretches of `code` that edits wrote. */
  readonly added?: readonly (readonly [start: number, end: number])[];
}

export function unchanged(code: string): Translation {
  return { code, origin: (position) => position };
}

/** The edits may not overlap. */
export function applyEdits({ code: source, origin }: Translation, edits: readonly Edit[]): Translation {
  const sorted = edits
    .map((edit) => ({ ...edit, text: edit.text + source.slice(edit.start, edit.end).replace(/[^\n]+/g, '') }))
    .sort((a, b) => a.start - b.start || a.end - b.end);
  const parts = sorted.map(({ start, text }, at) => source.slice(sorted[at - 1]?.end ?? 0, start) + text);
  const code = parts.join('') + source.slice(sorted.at(-1)?.end ?? 0);
  let starts: { before: number[]; after: number[] } | undefined;
  let shift = 0;
  const written = sorted.map(({ start, end, text }): [number, number] => {
    const from = start + shift;
    shift += text.length - (end - start);
    return [from, from + text.length];
  });
  return {
    code,
    added: written,
    origin([line, column]) {
      starts ??= { before: lineStarts(source), after: lineStarts(code) };
      let offset = (starts.after[line - 1] ?? 0) + column - 1;
      for (const { start, end, text } of sorted) {
        if (offset <= start) break;
        offset = offset < start + text.length ? start : offset + end - start - text.length;
      }
      return origin([line, Math.max(1, offset - (starts.before[line - 1] ?? 0) + 1)]);
    },
  };
}

function lineStarts(text: string): number[] {
  return [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
}
