/**
 * The operations of a history of logs, as in Maelstrom's `kafka` workload.
 *
 * - `send` has a key and a message, and returns `[offset, message]`.
 * - `poll` returns the offsets that it read `from`, and the `msgs` that it got. It also commits their offsets.
 *   Only a final poll is invoked with a value, which is the offsets to read from.
 * - `assign` has the keys that its client will poll, and returns their committed offsets.
 */
import type { Operation } from '../../../history/operation.ts';
import type { Json } from '../../../history/plain-data.ts';

export type Offsets = Readonly<Record<string, number>>;
export type Entry = readonly [offset: number, message: Json];
export type Poll = { readonly from: Offsets; readonly msgs: Readonly<Record<string, readonly Entry[]>> };

export function raise(highest: Map<string, number>, key: string, offset: number): void {
  if (offset > (highest.get(key) ?? -Infinity)) highest.set(key, offset);
}

/** How far each log is known to reach, and how far it was polled. Give it each line in turn. */
export class LogEnds {
  readonly known = new Map<string, number>();
  private readonly polled = new Map<string, number>();
  /** The keys with an acknowledged message beyond all that were polled. */
  readonly unpolled = new Set<string>();

  add({ type, f, key, value }: Operation): void {
    if (type !== 'ok') return;
    if (f === 'send') this.note(key as string, (value as Entry)[0]);
    if (f !== 'poll') return;
    for (const [name, entries] of Object.entries((value as Poll).msgs)) {
      for (const [offset] of entries) {
        raise(this.polled, name, offset);
        this.note(name, offset);
      }
    }
  }

  private note(key: string, offset: number): void {
    raise(this.known, key, offset);
    if (this.known.get(key) === this.polled.get(key)) this.unpolled.delete(key);
    else this.unpolled.add(key);
  }
}
