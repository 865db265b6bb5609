/**
 * Judges the keys of a user's object that Squall does not know. Such a key is refused only if it looks like a slip for
 * one that is absent, and that changes what is tested. Any other is at most warned of, since programs keep their own
 * data and helpers on these objects.
 */
import { InputError } from './input-error.ts';
import { resembles } from './nearest.ts';
import { show } from './plain-data.ts';

/** For each known key, whether giving it this value would test something else than leaving it out. */
export type KnownKeys<Of> = { readonly [Key in keyof Of]-?: (value: unknown) => boolean };

export const isFunction = (value: unknown): boolean => typeof value === 'function';
export const holdsFunction = (value: unknown): boolean => [value].flat().some(isFunction);
export const isFilledList = (value: unknown): boolean => Array.isArray(value) && value.length > 0;
export const changesNothing = (): boolean => false;

const warned = new Set<string>();

/** Checks an object of plain options, where every unknown key earns a warning. */
export function checkKeys<Of>(subject: string, given: object, known: KnownKeys<Of>): void {
  for (const key of Object.keys(given)) {
    if (!Object.hasOwn(known, key)) warnOfKey(subject, key, checkKey(subject, given, key, known));
  }
}

/** Checks an object that may have fields and methods of its own. Only those that look like slips earn a warning. */
export function checkMembers<Of>(subject: string, given: object, known: KnownKeys<Of>): void {
  for (const key of memberNames(given)) {
    const meant = Object.hasOwn(known, key) ? undefined : checkKey(subject, given, key, known);
    if (meant) warnOfKey(subject, key, meant);
  }
}

/** An object's own keys and those of its classes. */
export function memberNames(given: object): string[] {
  const names = Object.keys(given);
  for (let kind = Object.getPrototypeOf(given); kind && Object.getPrototypeOf(kind); kind = Object.getPrototypeOf(kind))
    names.push(...Object.getOwnPropertyNames(kind).filter((name) => name !== 'constructor'));
  return names;
}

/** Refuses a slip that matters. For a harmless one, returns the absent key that it resembles. */
function checkKey<Of>(subject: string, given: object, key: string, known: KnownKeys<Of>): string | undefined {
  const absent = (Object.keys(known) as (keyof Of & string)[]).filter(
    (name) => Reflect.get(given, name) === undefined && resembles(key, name),
  );
  const meant = absent.find((name) => known[name](Reflect.get(given, key)));
  if (meant) throw new InputError(`${subject} has the unknown key ${show(key)}. Did you mean "${meant}"?`);
  return absent[0];
}

/** Worker threads have no standard error, so a command says this once, however many of them it starts. */
function warnOfKey(subject: string, key: string, meant: string | undefined): void {
  const guess = meant ? ` Did you mean "${meant}"?` : '';
  const line = `squall: warning: ${subject} has the unknown key ${show(key)}, which Squall ignores.${guess}`;
  if (warned.has(line)) return;
  warned.add(line);
  console.warn(line);
}
