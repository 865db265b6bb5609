import { canonical } from '../../history/plain-data.ts';

/** Numbers values from 0, so that two get the same number exactly when they have the same structure. */
export class ValueIds {
  size = 0;
  private readonly plain = new Map<unknown, number>();
  private composite: Map<unknown, number> | undefined;

  idOf(value: unknown): number {
    if (typeof value === 'string' || Number.isSafeInteger(value)) return this.intern(this.plain, value);
    if (value === null || value === undefined) return this.intern(this.plain, null);
    if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return this.idOf(Number(value));
    this.composite ??= new Map();
    return this.intern(this.composite, canonical(value));
  }

  private intern(ids: Map<unknown, number>, key: unknown): number {
    const known = ids.get(key);
    if (known !== undefined) return known;
    ids.set(key, this.size);
    return this.size++;
  }
}
