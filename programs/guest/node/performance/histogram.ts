/** The histograms of `perf_hooks`. They keep each value exactly, where Node rounds a large one to three figures. */
import { host } from '../../runtime/host.ts';
import { outOfRange, wrongType } from '../internal/errors.ts';

/** What Node gives as the least value of an empty histogram. */
const NO_MINIMUM = 2 ** 63;

export class RecordableHistogram {
  #values: number[] = [];
  #lastMs: number | undefined;
  readonly #highest: number;
  exceeds = 0;

  constructor({ highest = Number.MAX_SAFE_INTEGER }: { highest?: number | bigint } = {}) {
    this.#highest = Number(highest);
  }

  get count(): number {
    return this.#values.length;
  }

  get min(): number {
    return this.#values.reduce((least, value) => Math.min(least, value), NO_MINIMUM);
  }

  get max(): number {
    return this.#values.reduce((most, value) => Math.max(most, value), 0);
  }

  get mean(): number {
    return this.#values.reduce((sum, value) => sum + value, 0) / this.count;
  }

  get stddev(): number {
    const { mean } = this;
    return Math.sqrt(this.#values.reduce((sum, value) => sum + (value - mean) * (value - mean), 0) / this.count);
  }

  /** Each percentile halves the distance to 100, until the greatest value is reached. */
  get percentiles(): Map<number, number> {
    const found = new Map<number, number>(this.count > 0 ? [[0, this.min]] : []);
    for (let rest = 50, last = this.min; last < this.max; rest /= 2) {
      last = this.percentile(100 - rest);
      found.set(100 - rest, last);
    }
    return found.set(100, this.max);
  }

  get countBigInt(): bigint {
    return BigInt(this.count);
  }

  get minBigInt(): bigint {
    return this.count > 0 ? BigInt(this.min) : BigInt(NO_MINIMUM) - 1n;
  }

  get maxBigInt(): bigint {
    return BigInt(this.max);
  }

  get exceedsBigInt(): bigint {
    return BigInt(this.exceeds);
  }

  get percentilesBigInt(): Map<number, bigint> {
    return new Map([...this.percentiles].map(([percent, value]) => [percent, BigInt(value)]));
  }

  percentile(percent: number): number {
    if (typeof percent !== 'number') throw wrongType('percentile', 'of type number', percent);
    if (!(percent > 0 && percent <= 100)) throw outOfRange('percentile', '> 0 && <= 100', percent);
    const rank = Math.max(1, Math.round((percent / 100) * this.count));
    return this.#values.sort((one, other) => one - other)[rank - 1] ?? 0;
  }

  percentileBigInt(percent: number): bigint {
    return BigInt(this.percentile(percent));
  }

  record(value: number | bigint): void {
    if (typeof value !== 'number' && typeof value !== 'bigint') throw wrongType('val', 'of type number', value);
    if (value < 1 || !Number.isSafeInteger(Number(value)))
      throw outOfRange('val', `>= 1 && <= ${Number.MAX_SAFE_INTEGER}`, value);
    if (value > this.#highest) this.exceeds++;
    else this.#values.push(Number(value));
  }

  recordDelta(): void {
    if (this.#lastMs !== undefined) this.record(nanoseconds(host.uptimeMs() - this.#lastMs));
    this.#lastMs = host.uptimeMs();
  }

  add(other: RecordableHistogram): void {
    if (!(other instanceof RecordableHistogram)) throw wrongType('other', 'an instance of RecordableHistogram', other);
    this.#values = this.#values.concat(other.#values);
  }

  reset(): void {
    this.#values = [];
    this.#lastMs = undefined;
    this.exceeds = 0;
  }

  toJSON(): object {
    const { count, min, max, mean, exceeds, stddev, percentiles } = this;
    return { count, min, max, mean, exceeds, stddev, percentiles: Object.fromEntries(percentiles) };
  }
}

/** A histogram takes no zero, and work takes no time. */
export function nanoseconds(ms: number): number {
  return Math.max(1, Math.ceil(ms * 1e6));
}

/** The event loop is never late. Packages take a mean that is not a number for an overload, so it is 0. */
export class ELDHistogram extends RecordableHistogram {
  #isEnabled = false;

  override get min(): number {
    return 0;
  }

  override get mean(): number {
    return 0;
  }

  override get stddev(): number {
    return 0;
  }

  enable(): boolean {
    return this.#turn(true);
  }

  disable(): boolean {
    return this.#turn(false);
  }

  #turn(isEnabled: boolean): boolean {
    const isChange = isEnabled !== this.#isEnabled;
    this.#isEnabled = isEnabled;
    return isChange;
  }
}
