/** Maelstrom's statistics, under its names. Counts are totals over the runs, and quantiles are of all runs together. */

import { columns, counted, grouped } from '../../history/words.ts';
import type { Measurements } from '../../sim/api/measurements.ts';
import { percent } from '../soak/phrases.ts';

const QUANTILES = [0, 0.5, 0.95, 0.99, 1];

type Table = Readonly<Record<string, number>>;

interface Traffic {
  readonly sendCount: number;
  readonly recvCount: number;
  readonly msgCount: number;
  readonly msgsPerOp?: number;
}

interface Outcomes {
  /** The number of operations, including those that were still open when their run ended. */
  readonly count: number;
  readonly okCount: number;
  readonly failCount: number;
  readonly infoCount: number;
}

export interface Statistics {
  readonly runs: number;
  readonly operations: Outcomes & { readonly byF: Readonly<Record<string, Outcomes>> };
  /** The share of completed operations that succeeded. */
  readonly availability: number | undefined;
  readonly net: Readonly<Record<'all' | 'clients' | 'servers', Traffic>>;
  /** The latencies of the operations that succeeded, in ms, by quantile. */
  readonly latencies: Table | undefined;
  readonly elements: Table | undefined;
  readonly stableLatencies: Table | undefined;
}

export function statisticsOf(measured: Measurements): Statistics {
  const { runs = {}, invoke = {}, ok = {}, fail = {}, info = {}, clients = {}, servers = {} } = measured;
  const count = total(invoke);
  const completed = total(ok) + total(fail) + total(info);
  const traffic = (isPerOp: boolean, ...parts: Table[]): Traffic => {
    const sum = (key: string): number => parts.reduce((all, part) => all + (part[key] ?? 0), 0);
    const msgsPerOp = isPerOp && count > 0 ? sum('sent') / count : undefined;
    return { sendCount: sum('sent'), recvCount: sum('received'), msgCount: sum('sent'), msgsPerOp };
  };
  const byF = Object.keys(invoke)
    .sort()
    .map((f) => [f, outcomes(invoke[f]!, ok[f], fail[f], info[f])]);
  return {
    runs: total(runs),
    operations: { ...outcomes(count, total(ok), total(fail), total(info)), byF: Object.fromEntries(byF) },
    availability: completed > 0 ? total(ok) / completed : undefined,
    net: { all: traffic(true, clients, servers), clients: traffic(false, clients), servers: traffic(true, servers) },
    latencies: quantilesOf(measured.latencies),
    elements: measured.elements,
    stableLatencies: quantilesOf(measured.stableLatencies),
  };
}

/** Counts are shown for the mean run, so that they compare with those of one test in Maelstrom. */
export function statisticsLines(statistics: Statistics): string[] {
  const { runs, operations, availability, net, latencies, elements, stableLatencies } = statistics;
  const mean = (count = 0): string =>
    count > 0 && count < 10 * runs ? `${Number((count / runs).toPrecision(2))}` : grouped(count / runs);
  const outcomeRows = Object.entries(operations.byF).map(([f, one]) => [
    f,
    ...[one.count, one.okCount, one.failCount, one.infoCount].map((count) => mean(count)),
  ]);
  const trafficRows = Object.entries(net).map(([name, { sendCount, recvCount, msgCount, msgsPerOp }]) => [
    name,
    ...[sendCount, recvCount, msgCount].map((count) => mean(count)),
    msgsPerOp?.toFixed(2) ?? '',
  ]);
  const latencyRows = Object.entries({ 'ok operations': latencies, 'stable-latencies': stableLatencies }).flatMap(
    ([name, table]) => (table ? [[name, ...QUANTILES.map((quantile) => grouped(table[quantile]!))]] : []),
  );
  const section = (heading: string[], rows: string[][]): string[][] =>
    rows.length > 0 ? [heading, ...rows.map(([name, ...cells]) => [`  ${name}`, ...cells])] : [];
  const table = columns([
    ...section(['Operations', 'count', 'ok', 'fail', 'info'], outcomeRows),
    ...section(['Messages', 'send-count', 'recv-count', 'msg-count', 'msgs-per-op'], trafficRows),
    ...section(['Latency in ms', 'least', 'median', '0.95', '0.99', 'greatest'], latencyRows),
  ]);
  const notes = [
    availability !== undefined && `Availability: ${percent(availability)} of operations succeeded.`,
    elements &&
      `Elements: ${mean(elements.stable)} stable, of which ${mean(elements.stale)} stale; ${mean(elements.lost)} lost; ${mean(elements.neverRead)} never read.`,
  ].filter((note) => typeof note === 'string');
  return [
    `Statistics of ${counted(runs, 'run')} (counts are the mean of a run):`,
    ...[...table, ...notes].map((line) => `  ${line}`),
  ];
}

function outcomes(count: number, okCount = 0, failCount = 0, infoCount = 0): Outcomes {
  return { count, okCount, failCount, infoCount };
}

function total(table: Table): number {
  return Object.values(table).reduce((sum, count) => sum + count, 0);
}

/** As in Jepsen, the quantile q of n sorted values is the one at the index q × n, rounded down. */
function quantilesOf(histogram: Table = {}): Table | undefined {
  const count = total(histogram);
  if (count === 0) return undefined;
  const values = Object.keys(histogram)
    .map(Number)
    .sort((a, b) => a - b);
  const at = (quantile: number): number => {
    let left = Math.min(Math.floor(quantile * count), count - 1);
    return values.find((value) => {
      left -= histogram[value]!;
      return left < 0;
    })!;
  };
  return Object.fromEntries(QUANTILES.map((quantile) => [quantile, at(quantile)]));
}
