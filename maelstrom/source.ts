// A source is the text by which a saved run or a worker finds a protocol. A Maelstrom program's is `maelstrom:<path>`.
export const MAELSTROM_PREFIX = 'maelstrom:';

export function maelstromSource(path: string): string {
  return MAELSTROM_PREFIX + (maelstromPath(path) ?? path);
}

/** The path of the Maelstrom program that a source names, if it names one. */
export function maelstromPath(source: string): string | undefined {
  return source.startsWith(MAELSTROM_PREFIX) ? source.slice(MAELSTROM_PREFIX.length) : undefined;
}
