/** `performance` and `perf_hooks`. Work takes no virtual time, so the event loop is never busy or late. */
import { host } from '../runtime/host.ts';

interface Entry {
  readonly name: string;
  readonly entryType: string;
  readonly startTime: number;
  readonly duration: number;
}

type Moment = string | number | undefined;

let entries: Entry[] = [];

function add(name: string, entryType: string, startTime: number, endTime: number): Entry {
  entries.push({ name, entryType, startTime, duration: endTime - startTime });
  return entries.at(-1)!;
}

function resolveMoment(moment: Moment, otherwise: number): number {
  if (typeof moment !== 'string') return moment ?? otherwise;
  const mark = entries.findLast(({ name, entryType }) => name === moment && entryType === 'mark');
  if (!mark) throw new DOMException(`The "${moment}" performance mark has not been set`, 'SyntaxError');
  return mark.startTime;
}

function clearer(type: string): (name?: string) => void {
  return (name) => {
    entries = entries.filter((entry) => entry.entryType !== type || (name !== undefined && entry.name !== name));
  };
}

export const performance = {
  timeOrigin: host.wallMs() - host.uptimeMs(),
  now: () => host.uptimeMs(),
  mark: (name: string) => add(name, 'mark', host.uptimeMs(), host.uptimeMs()),
  measure(name: string, from?: Moment | { start?: Moment; end?: Moment }, to?: Moment): Entry {
    const { start, end } = typeof from === 'object' ? from : { start: from, end: to };
    return add(name, 'measure', resolveMoment(start, 0), resolveMoment(end, host.uptimeMs()));
  },
  getEntries: () => [...entries],
  getEntriesByName: (name: string) => entries.filter((entry) => entry.name === name),
  getEntriesByType: (type: string) => entries.filter((entry) => entry.entryType === type),
  clearMarks: clearer('mark'),
  clearMeasures: clearer('measure'),
  timerify: (work: unknown) => work,
  eventLoopUtilization: () => ({ idle: host.uptimeMs(), active: 0, utilization: 0 }),
};

export const perfHooks = {
  performance,
  constants: {},
  monitorEventLoopDelay: () => ({
    min: 0,
    max: 0,
    mean: 0,
    stddev: 0,
    count: 0,
    exceeds: 0,
    enable: () => true,
    disable: () => true,
    reset() {},
    percentile: () => 0,
  }),
};
