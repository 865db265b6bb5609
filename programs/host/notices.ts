/** What the user should know of a program, though it is no verdict. */
import { isMainThread } from 'node:worker_threads';

const told = new Set<string>();

/** Prints a line on standard error, once for all nodes and seeds. Workers are silent, since each would repeat it. */
export function notify(text: string): void {
  if (!isMainThread || told.has(text)) return;
  told.add(text);
  process.stderr.write(`Note: ${text}\n`);
}
