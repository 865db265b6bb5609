// Reads a run's trace or history a chunk at a time, since either may be too long to hold in memory.
import { closeSync, openSync, readSync } from 'node:fs';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { ifPossible } from '../scratch.ts';
import { REPLAY_ADVICE } from './folder.ts';

const CHUNK_BYTES = 1 << 16;

/** The value on each line that is not blank, with the line's number. The value is undefined if the line is not JSON. */
export function* readJsonLines(path: string): Generator<{ value: unknown; line: number }> {
  let line = 0;
  for (const text of readLines(path)) {
    line++;
    if (text.trim() !== '') yield { value: ifPossible(() => JSON.parse(text)), line };
  }
}

function* readLines(path: string): Generator<string> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const [chunk, decoder] = [Buffer.alloc(CHUNK_BYTES), new TextDecoder()];
    let rest = '';
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk)) {
      const lines = decoder.decode(chunk.subarray(0, size), { stream: true }).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield* lines;
    }
    yield rest;
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new InputError(`Cannot read ${path}: ${causeOf(error)}. ${REPLAY_ADVICE}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
