// A source is the text by which a saved run or a worker finds a protocol. A Maelstrom program's is `maelstrom:<path>`.
export const MAELSTROM_PREFIX = 'maelstrom:';

export function maelstromSource(path: string): string {
  return path.startsWith(MAELSTROM_PREFIX) ? path : MAELSTROM_PREFIX + path;
}
