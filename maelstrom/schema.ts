/** The shapes of replies. As in Maelstrom they are closed, and `null` passes for an empty list. */
import { isRecord, show } from '../history/plain-data.ts';

/** Says what is wrong with the value at `path`, if anything. */
export type Schema = (value: unknown, path: string) => string | undefined;

export type Fields = Readonly<Record<string, Schema>>;

/** `wanted` completes "must be", such as `an integer`. */
export function satisfying(wanted: string, fits: (value: unknown) => boolean): Schema {
  return (value, path) => {
    if (value === undefined) return `"${path}" is missing`;
    return fits(value) ? undefined : `"${path}" must be ${wanted}, not ${show(value, 60)}`;
  };
}

export const anything = satisfying('present', () => true);
export const integer = satisfying('an integer', Number.isInteger);
const list = satisfying('a list', (value) => value === null || Array.isArray(value));
const object = satisfying('an object', isRecord);

export function optional(schema: Schema): Schema {
  return (value, path) => (value === undefined ? undefined : schema(value, path));
}

export function listOf(item: Schema): Schema {
  if (item === anything) return list;
  return (value, path) =>
    list(value, path) ?? firstError((value ?? []) as unknown[], (one, at) => item(one, `${path}[${at}]`));
}

export function tupleOf(...items: Schema[]): Schema {
  const sized = satisfying(`a list of ${items.length}`, (one) => Array.isArray(one) && one.length === items.length);
  return (value, path) =>
    sized(value, path) ?? firstError(items, (item, at) => item((value as unknown[])[at], `${path}[${at}]`));
}

/** An object with any keys. */
export function mapOf(item: Schema): Schema {
  return (value, path) =>
    object(value, path) ?? firstError(Object.entries(value as object), ([key, one]) => item(one, `${path}.${key}`));
}

/** What is wrong with an object that must have these fields and no others, if anything. */
export function findFieldError(fields: Fields, value: Readonly<Record<string, unknown>>): string | undefined {
  for (const name in value) {
    if (!Object.hasOwn(fields, name))
      return `${show(name)} is not one of its fields (${Object.keys(fields).join(', ')})`;
  }
  for (const name in fields) {
    const error = fields[name]!(value[name], name);
    if (error !== undefined) return error;
  }
  return undefined;
}

function firstError<Item>(
  items: readonly Item[],
  check: (item: Item, at: number) => string | undefined,
): string | undefined {
  for (const [at, item] of items.entries()) {
    const error = check(item, at);
    if (error !== undefined) return error;
  }
  return undefined;
}
