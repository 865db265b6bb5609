/** The state machine: a few registers, each of which can be read, written, or compared and set. */
import { isDeepStrictEqual } from 'node:util';

export const KEYS: readonly string[] = ['x', 'y'];

export type Store = Record<string, unknown>;

export type Command =
  | { readonly f: 'no-op' }
  | { readonly f: 'write'; readonly key: string; readonly value: unknown }
  | { readonly f: 'cas'; readonly key: string; readonly value: readonly [from: unknown, to: unknown] };

export const NO_OP: Command = { f: 'no-op' };

export function emptyStore(): Store {
  return { x: null, y: null };
}

/** Returns false for a cas that found another value. */
export function execute(store: Store, command: Command): boolean {
  if (command.f === 'write') store[command.key] = command.value;
  if (command.f !== 'cas') return true;
  const [from, to] = command.value;
  const held = store[command.key];
  if (typeof held === 'object' ? !isDeepStrictEqual(held, from) : !Object.is(held, from)) return false;
  store[command.key] = to;
  return true;
}

export function describeCommand(command: Command): string {
  if (command.f === 'no-op') return 'no-op';
  const values = command.f === 'cas' ? command.value : [command.value];
  return `${command.key}=${values.map((value) => JSON.stringify(value)).join('→')}`;
}
