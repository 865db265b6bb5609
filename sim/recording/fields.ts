/** What the fields of a step may hold, for checking the steps that come from a file or a caller. */
import { isRecord } from '../../history/plain-data.ts';

export interface Field {
  /** What the field must be, in words. */
  readonly wanted: string;
  readonly isOptional?: boolean;
  accepts(value: unknown): boolean;
}

export type Fields = Readonly<Record<string, Field>>;

export function optional(field: Field): Field {
  return { ...field, isOptional: true };
}

export function requiredNames(fields: Fields): string[] {
  return Object.keys(fields).filter((name) => !fields[name]!.isOptional);
}

export function whole(least: number): Field {
  return {
    wanted: least === -Infinity ? 'a whole number' : `a whole number of at least ${least}`,
    accepts: (value) => Number.isSafeInteger(value) && (value as number) >= least,
  };
}

export function listOf(accepts: Field['accepts'], wanted: string): Field {
  return { wanted, accepts: (value) => Array.isArray(value) && value.every(accepts) };
}

export function oneOf(values: readonly unknown[], wanted: string): Field {
  return { wanted, accepts: (value) => values.includes(value) };
}

export const TEXT: Field = { wanted: 'a string', accepts: (value) => typeof value === 'string' };
export const NODES = listOf(TEXT.accepts, 'a list of nodes');
export const DRAWS = optional(listOf(whole(0).accepts, 'a list of whole numbers'));
export const KEEPS = optional(
  listOf(isKeptWrite, 'a list of writes such as {"key":"head"}, which may have an "ordinal" and a "place" from 1'),
);

/** The fields of `Handled`. */
export const HANDLED: Fields = {
  draws: DRAWS,
  crashAfter: optional(whole(0)),
  afterWrites: optional(whole(0)),
  keeps: KEEPS,
  killAfter: optional(whole(0)),
  diskErrors: optional(
    listOf(isDiskError, 'a list of errors such as {"call":1,"code":"EIO"}, whose code may also be "ENOSPC"'),
  ),
};

function isKeptWrite(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { key, ordinal = 1, place = 1, bytes = 1, lostSectors = 1, ...others } = value;
  const areCounts = [ordinal, place, bytes, lostSectors].every(whole(1).accepts);
  return TEXT.accepts(key) && areCounts && Object.keys(others).length === 0;
}

function isDiskError(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const { call, code, bytes = 1, ...others } = value;
  const isCode = code === 'ENOSPC' || code === 'EIO';
  return isCode && [call, bytes].every(whole(1).accepts) && Object.keys(others).length === 0;
}
