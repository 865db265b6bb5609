/** `performance` and `perf_hooks`. Work takes no virtual time, so the event loop is never busy or late. */
import { borrow } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';
import type { Callback } from '../runtime/loop.ts';
import { EventTarget } from '../web/abort.ts';
import { wrongType } from './internal/errors.ts';
import {
  cloned,
  PerformanceEntry,
  PerformanceMark,
  PerformanceMeasure,
  PerformanceObserver,
  PerformanceObserverEntryList,
  PerformanceResourceTiming,
  publish,
  timeline,
} from './performance/entries.ts';
import { ELDHistogram, nanoseconds, RecordableHistogram } from './performance/histogram.ts';

type Moment = string | number | undefined;

interface Span {
  readonly start?: Moment;
  readonly end?: Moment;
  readonly duration?: number;
  readonly detail?: unknown;
}

const MILESTONES = { nodeStart: 0, v8Start: 0, environment: 0, bootstrapComplete: 0, loopStart: 0, loopExit: -1 };

let mostResources = 250;
let resourcesKept = 0;

function keep<Entry extends PerformanceEntry>(entry: Entry): Entry {
  timeline.add(entry);
  return publish(entry);
}

function clear(type: string, name?: string): void {
  for (const entry of timeline)
    if (entry.entryType === type && (name === undefined || entry.name === name)) timeline.delete(entry);
}

function resolveMoment(moment: Moment): number | undefined {
  if (typeof moment !== 'string') return moment;
  if (Object.hasOwn(MILESTONES, moment)) return Reflect.get(MILESTONES, moment);
  const mark = [...timeline].findLast(({ name, entryType }) => name === moment && entryType === 'mark');
  if (!mark) throw new DOMException(`The "${moment}" performance mark has not been set`, 'SyntaxError');
  return mark.startTime;
}

function eventLoopUtilization(later?: { idle: number }, earlier?: { idle: number }): object {
  const idle = earlier ? later!.idle - earlier.idle : host.uptimeMs() - (later?.idle ?? 0);
  return { idle, active: 0, utilization: 0 };
}

function timerify(work: Callback, { histogram }: { histogram?: RecordableHistogram } = {}): Callback {
  if (typeof work !== 'function') throw wrongType('fn', 'of type function', work);
  if (histogram !== undefined && !(histogram instanceof RecordableHistogram))
    throw wrongType('options.histogram', 'an instance of RecordableHistogram', histogram);
  function timerified(this: unknown, ...values: unknown[]): unknown {
    const startMs = host.uptimeMs();
    const finish = (): void => {
      const lengthMs = host.uptimeMs() - startMs;
      histogram?.record(nanoseconds(lengthMs));
      publish(Object.assign(new PerformanceEntry(work.name, 'function', startMs, lengthMs, values), values));
    };
    const result = new.target ? Reflect.construct(work, values) : Reflect.apply(work, this, values);
    if (!new.target && typeof result?.finally === 'function') return result.finally(finish);
    finish();
    return result;
  }
  return Object.defineProperties(timerified, {
    name: { value: `timerified ${work.name}` },
    length: { value: work.length },
  });
}

/** Programs call its methods without it, as in `const { now } = performance`, so none uses `this`. */
class Performance extends EventTarget {
  readonly timeOrigin = host.wallMs() - host.uptimeMs();
  onresourcetimingbufferfull: unknown = null;

  get nodeTiming(): PerformanceEntry {
    const nowMs = host.uptimeMs();
    return Object.assign(new PerformanceEntry('node', 'node', 0, nowMs), MILESTONES, { idleTime: nowMs });
  }

  now(): number {
    return host.uptimeMs();
  }

  mark(...values: ConstructorParameters<typeof PerformanceMark>): PerformanceMark {
    return keep(new PerformanceMark(...values));
  }

  measure(name: string, from?: Moment | Span | null, to?: Moment): PerformanceMeasure {
    const span: Span = typeof from === 'object' ? { end: to, ...from } : { start: from, end: to };
    const { duration } = span;
    const [start, end] = [resolveMoment(span.start), resolveMoment(span.end)];
    const endMs = end ?? (start !== undefined && duration !== undefined ? start + duration : host.uptimeMs());
    const startMs = start ?? (duration === undefined ? 0 : endMs - duration);
    return keep(new PerformanceMeasure(name, 'measure', startMs, endMs - startMs, cloned(span.detail)));
  }

  markResourceTiming(
    timing: { startTime: number; endTime: number },
    url: string,
    initiatorType: string,
  ): PerformanceResourceTiming {
    const { startTime, endTime } = timing;
    const entry = new PerformanceResourceTiming(url, 'resource', startTime, endTime - startTime);
    Object.assign(entry, { initiatorType, responseEnd: endTime });
    if (resourcesKept >= mostResources) return publish(entry);
    resourcesKept++;
    return keep(entry);
  }

  getEntries(): PerformanceEntry[] {
    return new PerformanceObserverEntryList([...timeline]).getEntries();
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    return new PerformanceObserverEntryList([...timeline]).getEntriesByName(name, type);
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return new PerformanceObserverEntryList([...timeline]).getEntriesByType(type);
  }

  clearMarks(name?: string): void {
    clear('mark', name);
  }

  clearMeasures(name?: string): void {
    clear('measure', name);
  }

  clearResourceTimings(): void {
    clear('resource');
    resourcesKept = 0;
  }

  setResourceTimingBufferSize(size: number): void {
    mostResources = size;
  }

  toJSON(): object {
    const { nodeTiming, timeOrigin } = performance;
    return { nodeTiming, timeOrigin, eventLoopUtilization: eventLoopUtilization() };
  }
}
Object.assign(Performance.prototype, { eventLoopUtilization, timerify });

export const performance = new Performance();

export const perfHooks = {
  Performance,
  PerformanceEntry,
  PerformanceMark,
  PerformanceMeasure,
  PerformanceObserver,
  PerformanceObserverEntryList,
  PerformanceResourceTiming,
  performance,
  eventLoopUtilization,
  timerify,
  createHistogram: (options?: { highest?: number | bigint }) => new RecordableHistogram(options),
  monitorEventLoopDelay: () => new ELDHistogram(),
  ...borrow('perf_hooks', ['constants']),
};
