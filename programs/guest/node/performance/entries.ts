/** The entries of the performance timeline, and those who observe it. */
import { host } from '../../runtime/host.ts';
import { type Callback, checkCallback } from '../../runtime/loop.ts';
import { codedError } from '../internal/errors.ts';
import { timers } from '../timers.ts';

/** Garbage is never seen to be collected, so `gc` has no entries. Node's own modules make none here. */
const UNSIMULATED_TYPES = ['dns', 'http', 'http2', 'net'];
const TYPES = [...UNSIMULATED_TYPES, 'function', 'gc', 'mark', 'measure', 'resource'].sort();

export class PerformanceEntry {
  readonly name: string;
  readonly entryType: string;
  readonly startTime: number;
  readonly duration: number;
  readonly detail: unknown;

  constructor(name: string, entryType: string, startTime: number, duration: number, detail: unknown = null) {
    this.name = name;
    this.entryType = entryType;
    this.startTime = startTime;
    this.duration = duration;
    this.detail = detail;
  }

  toJSON(): object {
    return { ...this };
  }
}

export class PerformanceMark extends PerformanceEntry {
  constructor(name: unknown, options?: { startTime?: number; detail?: unknown } | null) {
    super(`${name}`, 'mark', options?.startTime ?? host.uptimeMs(), 0, cloned(options?.detail));
  }
}

export class PerformanceMeasure extends PerformanceEntry {}

export class PerformanceResourceTiming extends PerformanceEntry {}

export function cloned(detail: unknown): unknown {
  return detail === undefined ? null : structuredClone(detail);
}

export class PerformanceObserverEntryList {
  readonly #entries: readonly PerformanceEntry[];

  constructor(entries: readonly PerformanceEntry[]) {
    this.#entries = entries.toSorted((one, other) => one.startTime - other.startTime);
  }

  getEntries(): PerformanceEntry[] {
    return [...this.#entries];
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return this.#entries.filter(({ entryType }) => entryType === type);
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    return (type === undefined ? this.#entries : this.getEntriesByType(type)).filter((entry) => entry.name === name);
  }
}

/** The entries that are kept until the program clears them. */
export const timeline = new Set<PerformanceEntry>();
/** What each observer listens for, and the entries that it has yet to be given. */
const observers = new Map<PerformanceObserver, { types: Set<string>; take(entry: PerformanceEntry): void }>();

export function publish<Entry extends PerformanceEntry>(entry: Entry): Entry {
  for (const { types, take } of observers.values()) if (types.has(entry.entryType)) take(entry);
  return entry;
}

export class PerformanceObserver {
  readonly #callback: Callback;
  readonly #waiting: PerformanceEntry[] = [];

  constructor(callback: Callback) {
    checkCallback(callback);
    this.#callback = callback;
  }

  static get supportedEntryTypes(): string[] {
    return [...TYPES];
  }

  observe({ entryTypes, type, buffered }: { entryTypes?: string[]; type?: string; buffered?: boolean } = {}): void {
    if (!entryTypes && type === undefined)
      throw codedError(
        'ERR_MISSING_ARGS',
        'The "options.entryTypes" and "options.type" arguments must be specified',
        TypeError,
      );
    const types = new Set(entryTypes ?? [...(observers.get(this)?.types ?? []), type!]);
    const missing = UNSIMULATED_TYPES.find((name) => types.has(name));
    if (missing) host.refuse(`a PerformanceObserver of "${missing}"`, 'Leave that type of entry out.');
    observers.set(this, { types, take: (entry) => this.#take(entry) });
    if (buffered) for (const entry of timeline) if (entry.entryType === type) this.#take(entry);
  }

  disconnect(): void {
    observers.delete(this);
    this.takeRecords();
  }

  takeRecords(): PerformanceEntry[] {
    return this.#waiting.splice(0);
  }

  #take(entry: PerformanceEntry): void {
    if (this.#waiting.push(entry) > 1) return;
    timers.setImmediate(() => {
      if (this.#waiting.length > 0) this.#callback(new PerformanceObserverEntryList(this.takeRecords()), this);
    });
  }
}
