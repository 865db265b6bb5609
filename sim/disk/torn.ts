/**
 * The fault `torn`: a crash leaves each key as it was last synced, or with any one of the values written to it since.
 * One write is never half done. The driver chooses what stays, and the choice is recorded with the crash.
 */
import { isDeepStrictEqual } from 'node:util';
import { show } from '../../history/plain-data.ts';
import type { KeptWrite } from '../recording/steps.ts';
import type { Write } from './disk.ts';

/** A key that has been written since it was last synced. */
export interface UnsyncedKey {
  readonly key: string;
  /** Its writes, oldest first, without those that repeat an earlier value. */
  readonly writes: readonly Write[];
  /** The one of them whose value a read would give. */
  readonly latest: Write;
  /** On a disk that holds files, each key stands for one change. */
  readonly change?: { readonly extent?: { readonly start: number; readonly end: number } };
}

/** Chooses the writes that a crash keeps. */
export type Tear = (unsynced: readonly UnsyncedKey[]) => readonly KeptWrite[];

/** What becomes of the unsynced writes in one crash. */
export interface Remains {
  readonly kept: readonly Write[];
  /** The same writes, as a schedule names them. */
  readonly keeps: readonly KeptWrite[];
  /** The keys whose latest value is lost. */
  readonly lost: readonly string[];
  /** The same in a program's terms. */
  readonly text?: string;
}

/** Groups the writes by key, in the order in which the keys were first written. */
export function unsyncedKeys(pending: readonly Write[]): UnsyncedKey[] {
  const keys = new Map<string, { key: string; writes: Write[]; latest: Write }>();
  // Only values that print alike are compared, so that many writes to one key stay cheap.
  const lookalikes = new Map<string, Write[]>();
  for (const write of pending) {
    const text = `${show(write.value)} ${write.key}`;
    const others = lookalikes.get(text) ?? [];
    const same = others.find(({ key, value }) => key === write.key && isDeepStrictEqual(value, write.value));
    const entry = keys.get(write.key) ?? { key: String(write.key), writes: [], latest: write };
    keys.set(write.key, entry);
    entry.latest = same ?? write;
    if (same) continue;
    entry.writes.push(write);
    lookalikes.set(text, [...others, write]);
  }
  return [...keys.values()];
}

function remainsOf(pending: readonly Write[], tear: Tear | undefined): Remains {
  if (!tear) return { kept: [], keeps: [], lost: [...new Set(pending.map(({ key }) => String(key)))] };
  const unsynced = unsyncedKeys(pending);
  const byName = new Map(unsynced.map((entry) => [entry.key, entry]));
  const chosen = new Map<UnsyncedKey, Write>();
  for (const { key, ordinal, place } of tear(unsynced)) {
    // An edit to a schedule can rename a key, as when `log-5` becomes `log-4`.
    const entry = byName.get(key) ?? (place === undefined ? undefined : unsynced[place - 1]);
    if (entry) chosen.set(entry, (ordinal === undefined ? undefined : entry.writes[ordinal - 1]) ?? entry.latest);
  }
  const keeps = unsynced.flatMap((entry, at): KeptWrite | [] => {
    const write = chosen.get(entry);
    if (!write) return [];
    return {
      key: entry.key,
      ...(write !== entry.latest && { ordinal: entry.writes.indexOf(write) + 1 }),
      place: at + 1,
    };
  });
  const lost = unsynced.filter((entry) => chosen.get(entry) !== entry.latest).map(({ key }) => key);
  return { kept: [...chosen.values()], keeps, lost };
}

/** The writes that `choices` pick: for each key, 0 for none of its writes, or else which one, from 1. */
export function keepsOf(unsynced: readonly UnsyncedKey[], choices: readonly number[]): KeptWrite[] {
  return unsynced.flatMap(({ key }, at) => (choices[at] ? { key, ordinal: choices[at] } : []));
}

/**
 * A sync whose writes have all reached the disk has completed. That crash is the one just after the sync, in which the
 * facts that the handler records next are kept too. So a crash that cuts a sync short must lose something.
 */
export function remainsOfCrash(atRisk: readonly Write[], tear: Tear | undefined, isAtSync: boolean): Remains {
  const remains = remainsOf(atRisk, tear);
  return isAtSync && remains.lost.length === 0 ? remainsOf(atRisk, undefined) : remains;
}
