// The counts of `soak --coverage`, which summary.json holds, and lcov.info, which is made from them.
import { posix } from 'node:path';
import { isRecord } from '../../history/plain-data.ts';
import { partsOf } from '../module-path.ts';
import type { Spec } from '../spec.ts';
import { count, fits, type Shape, text } from './shape.ts';

export const LCOV_FILE = 'lcov.info';

export interface CodeCoverage {
  /** The seeds that were measured. */
  readonly runs: number;
  /** The user's own files, by their paths from the protocol's folder. */
  readonly files: Readonly<Record<string, FileCoverage>>;
}

export interface FileCoverage {
  /** A hash of the file's text. It is empty if the counts were of different texts, and there are then none. */
  readonly digest: string;
  /** How often each point ran, by its `pointKey`. */
  readonly counts: Readonly<Record<string, number>>;
}

/** Something in a file that runs or does not. */
export interface Point {
  readonly kind: 'statement' | 'function' | 'branch' | 'handler';
  readonly line: number;
  readonly column: number;
  /** A function's name, a branch's number among those at its place, or the kind of a handler of errors. */
  readonly name: string;
}

export interface CountedPoint extends Point {
  readonly count: number;
}

const POINT_KEY = /^(statement|function|branch|handler) (\d+):(\d+) ?(.*)$/;
const valuesFit = (value: unknown, shape: Shape): boolean => isRecord(value) && fits(Object.values(value), [shape]);
const isCounts: Shape = (value) =>
  valuesFit(value, count) && Object.keys(value as object).every((key) => POINT_KEY.test(key));

export const CODE_COVERAGE: Shape = {
  runs: count,
  files: (value) => valuesFit(value, { digest: text, counts: isCounts }),
};

export function pointKey({ kind, line, column, name }: Point): string {
  return `${kind} ${line}:${column} ${name.replace(/\s+/g, ' ')}`.trimEnd();
}

/** A file's points of one kind, in the order of its text. */
export function pointsOf({ counts }: FileCoverage, kind: Point['kind']): CountedPoint[] {
  const points = Object.entries(counts).flatMap(([key, count]) => {
    const [, own, line, column, name] = POINT_KEY.exec(key)!;
    return own === kind ? [{ kind, line: Number(line), column: Number(column), name: name!, count }] : [];
  });
  return points.sort(
    (a, b) => a.line - b.line || a.column - b.column || a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
}

/** A line has the highest count of the statements that begin on it. */
export function lineCounts(file: FileCoverage): Map<number, number> {
  const lines = new Map<number, number>();
  for (const { line, count } of pointsOf(file, 'statement')) lines.set(line, Math.max(count, lines.get(line) ?? 0));
  return lines;
}

export function addCoverage(a: CodeCoverage | undefined, b: CodeCoverage | undefined): CodeCoverage | undefined {
  if (!a || !b) return a ?? b;
  return { runs: a.runs + b.runs, files: sumFiles([a, b].flatMap(({ files }) => Object.entries(files))) };
}

export function sumFiles(files: readonly (readonly [string, FileCoverage])[]): Record<string, FileCoverage> {
  const sums = new Map<string, FileCoverage>();
  for (const [path, file] of files) sums.set(path, addFile(sums.get(path) ?? { ...file, counts: {} }, file));
  return Object.fromEntries([...sums].sort(([x], [y]) => (x < y ? -1 : 1)));
}

/** A change to a comment is no change of code to --resume or merge, but it moves the lines. */
function addFile(a: FileCoverage, b: FileCoverage): FileCoverage {
  if (a.digest !== b.digest) return { digest: '', counts: {} };
  const counts = { ...a.counts };
  for (const [key, added] of Object.entries(b.counts)) counts[key] = (counts[key] ?? 0) + added;
  return { digest: a.digest, counts };
}

interface Measured {
  readonly spec: Spec;
  readonly coverage?: CodeCoverage;
}

/** A protocol's files, by their paths from the folder in which the soak was started. */
export function filesOf({ spec, coverage }: Measured): [string, FileCoverage][] {
  const folder = posix.dirname((partsOf(spec.protocol).path ?? '').replaceAll('\\', '/'));
  return Object.entries(coverage?.files ?? {}).map(([path, file]) => [posix.join(folder, path), file]);
}

/** One record for each file, summed over the protocols. */
export function lcovText(results: readonly Measured[]): string {
  const files = Object.entries(sumFiles(results.flatMap(filesOf))).filter(([, { digest }]) => digest !== '');
  return files.map(([path, file]) => `${lcovRecord(path, file).join('\n')}\n`).join('');
}

function lcovRecord(path: string, file: FileCoverage): string[] {
  // The format knows a function by its name alone.
  const functions = pointsOf(file, 'function').map((one, _, all) => {
    const isUnique = one.name !== '' && all.every((other) => other === one || other.name !== one.name);
    return {
      ...one,
      name: (isUnique ? one.name : `${one.name || '(anonymous)'}@${one.line}:${one.column}`).replaceAll(',', ';'),
    };
  });
  const branches = pointsOf(file, 'branch');
  const lines = [...lineCounts(file)].map(([line, count]) => ({ line, count }));
  const totals = (prefix: string, points: readonly { count: number }[]): string[] => [
    `${prefix}F:${points.length}`,
    `${prefix}H:${points.filter(({ count }) => count > 0).length}`,
  ];
  return [
    'TN:',
    `SF:${path}`,
    ...functions.map(({ line, name }) => `FN:${line},${name}`),
    ...functions.map(({ count, name }) => `FNDA:${count},${name}`),
    ...totals('FN', functions),
    ...branches.map(({ line, column, name, count }) => `BRDA:${line},${column},${name},${count}`),
    ...totals('BR', branches),
    ...lines.map(({ line, count }) => `DA:${line},${count}`),
    ...totals('L', lines),
    'end_of_record',
  ];
}
