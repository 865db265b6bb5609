/**
 * Finds the dependencies in a history of reads and writes of registers. A read names its writer, but not the versions
 * before it. So their order is known only in part, from rules that hold in every execution which the model allows.
 */
import { lowerBound } from '../../history/lists.ts';
import { sameValue } from '../../history/plain-data.ts';
import type { Analysis } from './analysis.ts';
import { READ_LATER, RW, WR, WRITTEN_LATER, WW } from './graph.ts';
import { identityOf, valueText } from './steps.ts';
import { FAILED, NONE, OK } from './transactions.ts';

/** Real time gives a version at most this many direct successors, which keeps the cost linear at any concurrency. */
const MOST_SUCCESSORS = 64;
/** The source of a read of the initial state, which no write made. */
const INITIAL = -2;
const NEVER = 2 ** 30;

/** A committed transaction's last write to a key. */
interface Version {
  readonly write: number;
  readonly reads: number[];
  /** The position in the history by which it had certainly been installed. */
  knownAt: number;
  /** The position at which its writer began. */
  readonly writtenAfter: number;
  /** The latest position at which its writer or one of its readers began. */
  currentAfter: number;
}

export function analyzeRegisters(analysis: Analysis, initial: unknown): void {
  const { keys, owner } = analysis.transactions;
  const sources = new Int32Array(owner.length).fill(NONE);
  // Versions wait for the reads of all keys, since any of them may show that a transaction committed.
  const traced = keys.map((_, key) => traceReads(analysis, key, initial, sources));
  if (!analysis.requires('snapshot-isolation')) return;
  for (let key = 0; key < keys.length; key++) if (traced[key]) orderVersions(analysis, key, sources);
}

/** Notes in `sources` the write that each read saw, if that is a version from outside its transaction. */
function traceReads(analysis: Analysis, key: number, initial: unknown, sources: Int32Array): boolean {
  const { owner, isWrite, value } = analysis.transactions;
  const steps = analysis.transactions.stepsOn(key);
  const writes = analysis.writesAmong(steps);
  if (!writes) return false;
  const start = identityOf(initial);
  if (writes.has(start)) {
    analysis.cannotTrace(writes.get(start)!, 'is written there and is also the initial value');
    return false;
  }
  writes.set(start, INITIAL);
  let [previous, ownWrite] = [NONE, NONE];
  for (const step of steps) {
    if (previous === NONE || owner[previous] !== owner[step]) previous = ownWrite = NONE;
    if (isWrite[step]) ownWrite = step;
    else {
      const source = writes.get(identityOf(value[step])) ?? NONE;
      if (isVersionRead(analysis, step, source, ownWrite)) sources[step] = source;
      if (ownWrite === NONE && previous !== NONE && !sameValue(value[previous], value[step])) {
        analysis.report('internal', 'snapshot-isolation', [step], (reader) => {
          return `${reader} read two different values, with no write of its own between them`;
        });
      }
    }
    previous = step;
  }
  return true;
}

function isVersionRead(analysis: Analysis, read: number, source: number, ownWrite: number): boolean {
  const { transactions } = analysis;
  const { owner, outcome, value } = transactions;
  if (source === NONE) return reject(analysis, 'garbage-read', [read], () => 'which nobody wrote');
  if (ownWrite !== NONE) {
    if (source === ownWrite) return false;
    return reject(analysis, 'internal', [read], () => `after its own write of ${valueText(value[ownWrite])}`);
  }
  if (source === INITIAL) return true;
  const writer = owner[source]!;
  if (writer === owner[read]) return reject(analysis, 'internal', [read], () => 'before it wrote that itself');
  if (outcome[writer] === FAILED) return reject(analysis, 'G1a', [read, source], (by) => `which was written by ${by}`);
  if (transactions.nextOwnWrite(source) !== NONE) {
    return reject(analysis, 'G1b', [read, source], (by) => `an intermediate state of ${by}`);
  }
  analysis.committed[writer] = 1;
  analysis.depend(source, read, WR);
  return true;
}

function reject(analysis: Analysis, property: string, steps: number[], why: (writer: string) => string): false {
  const seen = analysis.transactions.value[steps[0]!];
  const breaks = property === 'garbage-read' ? 'read-uncommitted' : 'read-committed';
  analysis.report(property, breaks, steps, (reader, writer) => `${reader} read ${valueText(seen)}, ${why(writer!)}`);
  return false;
}

function orderVersions(analysis: Analysis, key: number, sources: Int32Array): void {
  const { transactions } = analysis;
  const { owner, isWrite, invoked, completed, outcome } = transactions;
  const steps = transactions.stepsOn(key);
  const versions = new Map<number, Version>();
  for (const write of steps) {
    const writer = owner[write]!;
    if (!isWrite[write] || !analysis.committed[writer] || transactions.nextOwnWrite(write) !== NONE) continue;
    const knownAt = outcome[writer] === OK ? completed[writer]! : NEVER;
    versions.set(write, { write, reads: [], knownAt, writtenAfter: invoked[writer]!, currentAfter: invoked[writer]! });
  }
  const initialReads: number[] = [];
  for (const read of steps) {
    if (sources[read] === INITIAL) initialReads.push(read);
    if (sources[read]! < 0) continue;
    const version = versions.get(sources[read]!)!;
    version.reads.push(read);
    version.knownAt = Math.min(version.knownAt, completed[owner[read]!]!);
    version.currentAfter = Math.max(version.currentAfter, invoked[owner[read]!]!);
  }
  const all = [...versions.values()];
  orderFromInitial(analysis, initialReads, versions);
  for (const { reads } of all) {
    const update = findUpdate(analysis, reads);
    if (update !== NONE) for (const read of reads) analysis.depend(read, update, RW);
  }
  if (!analysis.requires('strict-serializable')) return;
  orderByTime(analysis, all, WRITTEN_LATER);
  all.sort((a, b) => a.currentAfter - b.currentAfter);
  orderByTime(analysis, all, READ_LATER);
}

/** The version that directly follows one, since its writer had read that one. Any other would be a lost update. */
function findUpdate(analysis: Analysis, reads: readonly number[]): number {
  const { transactions } = analysis;
  if (reads.length > 1) analysis.findLostUpdate(reads);
  for (const read of reads) {
    let last = read;
    for (let next = transactions.nextOwnWrite(read); next !== NONE; next = transactions.nextOwnWrite(next)) last = next;
    if (last !== read) return last;
  }
  return NONE;
}

/** The initial state comes before all versions. So does each of the updates that follow it directly, before the rest. */
function orderFromInitial(analysis: Analysis, initialReads: number[], versions: ReadonlyMap<number, Version>): void {
  if (initialReads.length === 0) return;
  const rest = new Set(versions.keys());
  analysis.antiDepend(initialReads, [...rest]);
  let reads = initialReads;
  for (let next = findUpdate(analysis, reads); rest.delete(next); next = findUpdate(analysis, reads)) {
    reads = versions.get(next)!.reads;
  }
  if (reads !== initialReads) analysis.antiDepend(reads, [...rest]);
}

/** A version comes before each one that was written, or read, by a transaction that began after it was known. */
function orderByTime(analysis: Analysis, sorted: readonly Version[], mark: number): void {
  const times = sorted.map((version) => (mark === WRITTEN_LATER ? version.writtenAfter : version.currentAfter));
  for (const version of sorted) {
    if (mark === WRITTEN_LATER && version.reads.length === 0) continue;
    // Versions past this position follow one that is already a successor.
    let horizon = NEVER;
    const first = lowerBound(times, version.knownAt + 1);
    for (let at = first; at < sorted.length && at < first + MOST_SUCCESSORS && times[at]! < horizon; at++) {
      const later = sorted[at]!;
      if (later === version) continue;
      horizon = Math.min(horizon, later.knownAt);
      if (mark === READ_LATER) {
        if (later.writtenAfter > version.knownAt) continue;
        analysis.depend(version.write, later.write, WW | mark);
      }
      for (const read of version.reads) analysis.depend(read, later.write, RW | mark);
    }
  }
}
