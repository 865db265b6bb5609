import type { Random } from '../../sim/index.ts';
import type { Settings } from '../options.ts';

/** The keys in use. Each is twice as likely as the one before, and is replaced once it has had all its writes. */
export class KeyPool {
  private readonly live: { key: number; writes: number }[];
  private readonly mostWrites: number;
  private nextKey: number;

  /** `used` are the keys of earlier operations, which are not written again. */
  constructor({ keyCount, maxWritesPerKey }: Settings, used: readonly number[]) {
    this.nextKey = used.reduce((next, key) => Math.max(next, key + 1), 0);
    this.live = Array.from({ length: keyCount }, () => ({ key: this.nextKey++, writes: 0 }));
    this.mostWrites = maxWritesPerKey;
  }

  pick(random: Random): number {
    return this.slot(random).key;
  }

  /** A key, and a value that it has not had: 1, 2 and so on. */
  write(random: Random): [key: number, value: number] {
    const slot = this.slot(random);
    if (slot.writes >= this.mostWrites) Object.assign(slot, { key: this.nextKey++, writes: 0 });
    return [slot.key, ++slot.writes];
  }

  private slot(random: Random): { key: number; writes: number } {
    let fromEnd = 0;
    while (random.chance(0.5)) fromEnd++;
    return this.live.at(-1 - (fromEnd % this.live.length))!;
  }
}
