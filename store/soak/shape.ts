// A small schema check for JSON that comes from a file or a queue, and so may be damaged.
import { isRecord } from '../../history/plain-data.ts';

/** A test, a list of one shape, or an object with a shape for each field. */
export type Shape = ((value: unknown) => boolean) | readonly [Shape] | { readonly [field: string]: Shape };

export function fits(value: unknown, shape: Shape): boolean {
  if (typeof shape === 'function') return shape(value);
  if (Array.isArray(shape)) return Array.isArray(value) && value.every((item) => fits(item, shape[0]));
  return isRecord(value) && Object.entries(shape).every(([field, inner]) => fits(value[field], inner));
}

export const text: Shape = (value) => typeof value === 'string';
export const count: Shape = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
export const span: Shape = (value) => fits(value, [count]) && (value as number[]).length === 2;
export const optional =
  (shape: Shape): Shape =>
  (value) =>
    value === undefined || fits(value, shape);
export const counts = (fields: readonly string[]): Record<string, Shape> =>
  Object.fromEntries(fields.map((field) => [field, count]));
