// Reads a stored JSON file and checks its `format` and `version` fields. A file from a later Squall is refused rather
// than misread.
import { readFileSync } from 'node:fs';
import { causeOf, InputError } from '../history/input-error.ts';
import { isRecord, show } from '../history/plain-data.ts';

/** The text of a file, as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0);
    const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0);
    return new TextDecoder(isBigEndian ? 'utf-16be' : isLittleEndian ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${causeOf(error)}.`);
  }
}

/** A JSON file that says it is in `format`, of a version no later than `version`. */
export function readStored(path: string, format: string, version: number): Record<string, unknown> {
  const text = readText(path);
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    throw new InputError(`${path} is damaged: it is not complete JSON. Restore it, or make it again.`);
  }
  checkFormat(stored, path, format, version);
  return stored;
}

export function checkFormat(
  stored: unknown,
  where: string,
  format: string,
  version: number,
): asserts stored is Record<string, unknown> {
  if (!isRecord(stored) || stored.format !== format) {
    throw new InputError(`${where} is not in the format ${format}. Check the path.`);
  }
  if (typeof stored.version === 'number' && stored.version > version) {
    throw new InputError(
      `${where} has format version ${stored.version}, and this Squall reads up to ${version}. Upgrade squall-sim.`,
    );
  }
  if (!Number.isInteger(stored.version) || (stored.version as number) < 1) {
    throw new InputError(`${where} is damaged: its version is ${show(stored.version)}. Restore it, or make it again.`);
  }
}
