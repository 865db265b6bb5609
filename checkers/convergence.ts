/**
 * Checks eventual consistency. Once faults have healed, the replicas must come to read the same, and what they read
 * must show every acknowledged update. An update of unknown outcome may show or not.
 */
import { isMap, isSet } from '../history/built-in-types.ts';
import { causeOf, InputError } from '../history/input-error.ts';
import { type History, isClient, NEMESIS, type Operation } from '../history/operation.ts';
import { bothEnds, canonical, copy, isRecord, sameValue, show } from '../history/plain-data.ts';
import { type Checker, judgementOf, VALID, type Violation } from '../history/verdict.ts';

/** Replicas may agree for a moment while an update is still under way. So each must read the same this often running. */
const STEADY_READS = 2;
const LONGEST_VALUE = 120;

export type Update = Pick<Operation, 'f' | 'key' | 'value'>;

export interface ConvergenceRules {
  /** The `f` of a read. Every other operation is an update. */
  readonly readF: string;
  includes?(read: unknown, update: Update): boolean;
  same?(a: unknown, b: unknown): boolean;
}

/** Follows a history line by line. */
export class Convergence {
  private readonly replicas: readonly string[];
  private readonly rules: ConvergenceRules;
  private readonly invoked = new Map<Operation['process'], Operation>();
  private readonly acknowledged: Operation[] = [];
  /** By replica: its latest successful reads since the heal, oldest first. */
  private readonly reads = new Map<string, Operation[]>();
  /** By replica: its latest read that began after the last acknowledgement. */
  private readonly sinceUpdate = new Map<string, Operation>();
  private lastAcknowledged = -1;
  private healed: Operation | undefined;
  private hasOnlyAdds = true;
  private hasConverged = false;

  constructor(replicas: readonly string[], rules: ConvergenceRules) {
    this.replicas = replicas;
    this.rules = rules;
  }

  /** Returns whether the replicas have converged. */
  add(line: Operation): boolean {
    if (line.process === NEMESIS && line.f === 'calm') {
      this.healed = line;
      this.hasConverged = false;
      this.reads.clear();
    } else if (isClient(line) && line.type === 'invoke') {
      this.invoked.set(line.process, line);
      this.hasOnlyAdds &&= line.f === 'add' || line.f === this.rules.readF;
    } else if (isClient(line) && line.type === 'ok') this.succeeded(line, this.invoked.get(line.process) ?? line);
    return this.hasConverged;
  }

  /** Why the replicas have not converged by `deadline`. */
  objection(deadline: Operation): Violation | undefined {
    if (this.hasConverged) return undefined;
    const when = `${deadline.time! - (this.healed?.time ?? 0)} ms after all faults had healed`;
    const silent = this.replicas.filter((replica) => (this.reads.get(replica)?.length ?? 0) < STEADY_READS);
    if (this.acknowledged.length > 0 && silent.length === 0) {
      return { property: 'convergence', message: `${when}, ${this.flaw()}` };
    }
    const lack =
      this.acknowledged.length === 0 ? 'no update had succeeded' : `reads still failed at ${silent.join(', ')}`;
    return { property: 'termination', kind: 'liveness', message: `${when}, ${lack}`, operations: [deadline.index!] };
  }

  /** What is wrong with the reads that followed the last acknowledgement, in a run whose healed phase is left out. */
  earlyObjection(): Violation | undefined {
    const latest = this.replicas.flatMap((replica) => this.sinceUpdate.get(replica) ?? []);
    return latest.length > 0 ? this.flawIn(latest, this.acknowledged) : undefined;
  }

  private succeeded(line: Operation, invocation: Operation): void {
    if (line.f !== this.rules.readF) {
      this.acknowledged.push(invocation);
      this.lastAcknowledged = line.index!;
      this.sinceUpdate.clear();
      return;
    }
    const replica = String(line.node);
    if (invocation.index! > this.lastAcknowledged) this.sinceUpdate.set(replica, line);
    if (this.healed && invocation.index! > this.healed.index!) {
      this.reads.set(replica, [...(this.reads.get(replica) ?? []), line].slice(-STEADY_READS));
      const haveAllRead = this.replicas.every((one) => this.reads.get(one)?.length === STEADY_READS);
      this.hasConverged ||= haveAllRead && this.acknowledged.length > 0 && this.flaw() === undefined;
    }
  }

  private flaw(): string | undefined {
    const latest = this.replicas.map((replica) => this.reads.get(replica)!.at(-1)!);
    const found = this.flawIn(latest, this.acknowledged);
    if (found) return found.message;
    const changed = [...this.reads.values()].find(([before, after]) => !this.areSame(before!.value, after!.value));
    return changed && `${changed[0]!.node} is still changing: it read ${changed.map(text).join(', and then ')}`;
  }

  /** An update that some of these reads lack, or else a difference between them. */
  private flawIn(latest: readonly Operation[], updates: readonly Operation[]): Violation | undefined {
    const property = 'convergence';
    for (const update of updates) {
      const { f, key, value, node, time } = update;
      const lacking = latest.filter((read) => !(this.rules.includes ?? includes)(read.value, { f, key, value }));
      if (lacking.length === 0) continue;
      const name = [f, ...[key, value].filter((part) => part !== undefined).map((part) => show(part))].join(' ');
      const where =
        lacking.length === this.replicas.length ? 'every replica' : lacking.map((read) => read.node).join(', ');
      const [read] = lacking as [Operation];
      const message = `${name}, which ${node} was given at ${time} ms and acknowledged, is missing from ${where}: ${read.node} reads ${text(read)}`;
      return { property, message, operations: [update.index!, ...positionsOf(lacking)] };
    }
    const [first] = latest as [Operation];
    const other = latest.find((read) => !this.areSame(first.value, read.value));
    if (!other) return undefined;
    const message = `the replicas still differ: ${first.node} reads ${text(first)}, but ${other.node} reads ${text(other)}`;
    return { property, message, operations: positionsOf([first, other]) };
  }

  private areSame(a: unknown, b: unknown): boolean {
    if (this.rules.same) return this.rules.same(a, b);
    // What is only added to is a set, whatever order its list is in.
    const asRead = (read: unknown): unknown =>
      this.hasOnlyAdds && Array.isArray(read) ? read.map(canonical).sort() : read;
    return sameValue(asRead(a), asRead(b));
  }
}

function text({ value }: Operation): string {
  return bothEnds(canonical(value), LONGEST_VALUE);
}

function positionsOf(lines: readonly Operation[]): number[] {
  return lines.map(({ index }) => index!).sort((a, b) => a - b);
}

/** A map need only have an update's key, since a concurrent update may have won it. */
function includes(read: unknown, { key, value }: Update): boolean {
  if (typeof read === 'string') return read.includes(typeof value === 'string' ? value : canonical(value));
  if (Array.isArray(read) || isSet(read)) return [...read].some((item) => sameValue(item, value));
  const entries = isMap(read) ? [...read] : isRecord(read) ? Object.entries(read) : [];
  const names = (name: unknown, wanted: unknown): boolean => sameValue(name, wanted) || name === canonical(wanted);
  return entries.some(([name, item]) =>
    key === undefined ? names(name, value) || sameValue(item, value) : names(name, key),
  );
}

/** Judges only a history that has had its healed phase, whose `deadline` or `outlasted` fact lists the replicas. */
export function convergenceChecker(rules: ConvergenceRules): Checker {
  return (history: History) => {
    const deadline = history.findLast(
      (line) => line.process === NEMESIS && (line.f === 'deadline' || line.f === 'outlasted'),
    );
    if (!Array.isArray(deadline?.value)) return VALID;
    const convergence = new Convergence(deadline.value, rules);
    for (const line of history) convergence.add(line);
    const objection = deadline.f === 'deadline' ? convergence.objection(deadline) : convergence.earlyObjection();
    return objection ? judgementOf([objection]) : VALID;
  };
}

/** A rule that throws, or gives no clear answer, is bad input and never a verdict. */
export function answering<A, B>(
  name: string,
  rule?: (a: A, b: B) => boolean,
): ((a: unknown, b: unknown) => boolean) | undefined {
  if (rule === undefined) return undefined;
  return (a, b) => {
    const refusal = (what: string): InputError =>
      new InputError(`The "${name}" of convergenceWorkload, given ${show(a)} and ${show(b)}, ${what}.`);
    let answer: unknown;
    try {
      answer = rule(copy(a) as A, copy(b) as B);
    } catch (error) {
      throw refusal(`threw: ${causeOf(error)}`);
    }
    if (typeof answer !== 'boolean') throw refusal(`returned ${show(answer)}, and not true or false`);
    return answer;
  };
}
