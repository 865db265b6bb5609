/** Turns a parsed entry into an `Operation`, and refuses one that lacks a field or has one of the wrong type. */
import { isMap } from '../built-in-types.ts';
import { InputError } from '../input-error.ts';
import { HISTORY_VERSION, NEMESIS, type Operation, SETUP } from '../operation.ts';
import { isRecord, show } from '../plain-data.ts';

type Fields = Record<string, unknown>;

const ESSENTIAL = ['process', 'f', 'key', 'value'];
const LOWER_A = 97;

/** One entry of a file as an operation, whichever way its names are spelled. */
export function toOperation(entry: unknown, line: number): Operation {
  const fields = normalizeFields(entry, line);
  const type = parseType(fields.type) ?? parseType(plainName(fields.type)?.trim().toLowerCase());
  if (type === undefined) refuse(line, '"type"', 'invoke, ok, fail or info', fields.type);
  const process = parseProcess(fields.process);
  if (process === undefined) refuse(line, '"process"', 'a number or a name', fields.process);
  // Nemeses name their faults in many ways, and no checker depends on the odd ones.
  const f = plainName(fields.f) ?? (process === NEMESIS ? show(fields.f) : impliedF(fields));
  if (f === undefined) refuse(line, '"f"', 'the name of an operation, such as read', fields.f);

  const { key, value, error } = fields;
  if (process === SETUP && f === 'format') checkVersion(value, line);

  const index = typeof fields.index === 'number' ? fields.index : undefined;
  const time = typeof fields.time === 'number' ? fields.time : undefined;
  const node = typeof fields.node === 'string' ? fields.node : undefined;
  // The smallest of a few fixed shapes, since a history may have millions of lines.
  if (node !== undefined || error !== undefined) return { index, time, process, type, f, key, value, node, error };
  if (index !== undefined || time !== undefined) return { index, time, process, type, f, key, value };
  return { process, type, f, key, value };
}

function normalizeFields(entry: unknown, line: number): Fields {
  if (!isRecord(entry)) refuse(line, 'an entry', 'a map with a process, a type and an f', entry);
  if (entry.type !== undefined && !hasOtherSpellings(entry)) return entry;
  const pairs = isMap(entry) ? [...entry] : Object.entries(entry);
  return Object.fromEntries(pairs.map(([name, value]) => [plainName(name)?.trim().toLowerCase(), value]));
}

/** Whether a field that is missing may be there under a name such as `Value` or `:key`. */
function hasOtherSpellings(entry: Fields): boolean {
  for (const name in entry) {
    const isPlain = name.charCodeAt(0) >= LOWER_A && name.charCodeAt(name.length - 1) >= LOWER_A;
    const meant = isPlain ? name : plainName(name)!.trim().toLowerCase();
    if (meant !== name && ESSENTIAL.includes(meant) && entry[meant] === undefined) return true;
  }
  return false;
}

/** Elle's examples give a transaction no `f`. Its value is a list of steps, such as `[:r :x nil]`. */
function impliedF({ f, value }: Fields): string | undefined {
  const isStep = (step: unknown): boolean =>
    Array.isArray(step) && typeof step[0] === 'string' && (step.length === 2 || step.length === 3);
  return (f ?? null) === null && Array.isArray(value) && value.every(isStep) ? 'txn' : undefined;
}

/** Returns a string literal, not the text that was read, since literals are faster to compare. */
function parseType(name: unknown): Operation['type'] | undefined {
  if (name === 'invoke') return 'invoke';
  if (name === 'ok') return 'ok';
  if (name === 'fail') return 'fail';
  return name === 'info' ? 'info' : undefined;
}

function parseProcess(value: unknown): Operation['process'] | undefined {
  if (typeof value === 'number') return value;
  const name = typeof value === 'bigint' ? String(value) : plainName(value);
  if (name === undefined) return undefined;
  if (/^(0|-?[1-9]\d{0,14})$/.test(name)) return Number(name);
  return name.toLowerCase() === NEMESIS ? NEMESIS : name;
}

/** A name without the colon that it keeps when a keyword is written as a string. */
function plainName(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  return value[0] === ':' ? value.slice(1) : value;
}

function checkVersion(version: unknown, line: number): void {
  if (typeof version !== 'number') refuse(line, 'the version of the format', 'a number', version);
  if (version <= HISTORY_VERSION) return;
  const cause = `this history has format ${version}, and this version of Squall reads up to ${HISTORY_VERSION}`;
  throw new InputError(`line ${line}: ${cause}. Upgrade Squall.`);
}

function refuse(line: number, subject: string, wanted: string, found: unknown): never {
  const instead = found === undefined ? 'but it is missing' : `not ${show(found, 40)}`;
  throw new InputError(`line ${line}: ${subject} must be ${wanted}, ${instead}.`);
}
