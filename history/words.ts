/** 1234567 as "1,234,567". Written out because the first call of toLocaleString takes many milliseconds. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** "1 step", "1,200 steps". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Rows of cells as lines, with each column as wide as its widest cell. */
export function columns(rows: readonly (readonly string[])[], gap = '   '): string[] {
  const widthOf = (column: number): number =>
    rows.reduce((widest, row) => (column < row.length - 1 ? Math.max(widest, row[column]!.length) : widest), 0);
  const widths = Array.from({ length: rows.reduce((most, row) => Math.max(most, row.length), 0) }, (_, at) =>
    widthOf(at),
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]!))
      .join(gap)
      .trimEnd(),
  );
}

/** Joins pieces with spaces, in lines of up to `width`. Each line after the first begins with `indent`. */
export function filled([first = '', ...pieces]: readonly string[], width: number, indent: string): string[] {
  const lines = [first];
  for (const piece of pieces) {
    if (lines.at(-1)!.length + 1 + piece.length > width) lines.push(indent + piece);
    else lines[lines.length - 1] += ` ${piece}`;
  }
  return lines;
}

const MOST_NAMES = 5;

/** A list of names, which ends with a count if it is long. */
export function namesText(names: readonly string[]): string {
  if (names.length <= MOST_NAMES) return names.join(', ');
  return `${names.slice(0, MOST_NAMES - 1).join(', ')} and ${counted(names.length - MOST_NAMES + 1, 'other')}`;
}
