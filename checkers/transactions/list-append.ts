/**
 * Finds the dependencies in a history of appends to lists. A list spells out its own past, so the longest read of a key
 * gives the order of its versions, and every other read must be a prefix of that one. A committed append that no read
 * shows comes after all that were read.
 */
import { sameValue } from '../../history/plain-data.ts';
import type { Analysis } from './analysis.ts';
import { RW, WR, WW } from './graph.ts';
import { identityOf, valueText } from './steps.ts';
import { FAILED, NONE, OK } from './transactions.ts';

type List = readonly unknown[];

export function analyzeLists(analysis: Analysis): void {
  const lists = new Lists(analysis);
  // Edges wait for the orders of all keys, since a read of any key may show that a transaction committed.
  const orders = analysis.transactions.keys.map((_, key) => lists.inferOrder(key));
  orders.forEach((order, key) => {
    if (order) lists.addDependencies(key, order);
  });
}

class Lists {
  private readonly analysis: Analysis;
  /** For an append, its place in its key's order. For a read, its length, or NONE if it saw no proper version. */
  private readonly place: Int32Array;

  constructor(analysis: Analysis) {
    this.analysis = analysis;
    this.place = new Int32Array(analysis.transactions.owner.length).fill(NONE);
  }

  /** The committed appends that were read, in order, or undefined if the reads do not agree on an order. */
  inferOrder(key: number): number[] | undefined {
    const { analysis, place } = this;
    const { transactions } = analysis;
    const steps = transactions.stepsOn(key);
    const writes = analysis.writesAmong(steps);
    if (!writes) return undefined;
    let longest = NONE;
    for (const step of steps) {
      if (transactions.isWrite[step]) continue;
      if (longest === NONE || this.listOf(step).length > this.listOf(longest).length) longest = step;
    }
    if (longest === NONE) return [];
    const whole = this.listOf(longest);
    let order = this.appendsIn(longest, writes);
    const isClean = order.length === whole.length;
    let isAgreed = true;
    for (const read of steps) {
      if (transactions.isWrite[read]) continue;
      const list = this.listOf(read);
      if (isClean && isPrefix(list, whole)) {
        place[read] = list.length;
        continue;
      }
      const appends = this.appendsIn(read, writes);
      if (appends.length === list.length) place[read] = list.length;
      if (isPrefix(appends, order)) continue;
      if (isPrefix(order, appends)) [order, longest] = [appends, read];
      else {
        isAgreed = false;
        this.reportIncompatible(longest, read, appends, order);
      }
    }
    for (let at = 0; at < order.length; at++) place[order[at]!] = at;
    this.checkOwnSteps(steps, longest, isAgreed);
    return isAgreed ? order : undefined;
  }

  addDependencies(key: number, order: readonly number[]): void {
    const { analysis, place } = this;
    const { transactions, committed } = analysis;
    const { owner, isWrite } = transactions;
    for (let at = 1; at < order.length; at++) analysis.depend(order[at - 1]!, order[at]!, WW);
    const unread: number[] = [];
    const readsOfAll: number[] = [];
    const updates = new Map<number, number[]>();
    const [needsReads, needsSnapshots] = [analysis.requires('read-committed'), analysis.requires('snapshot-isolation')];
    let writer = NONE;
    for (const step of transactions.stepsOn(key)) {
      const at = place[step]!;
      if (isWrite[step]) {
        writer = owner[step]!;
        if (at === NONE && committed[writer]) unread.push(step);
      } else if (needsReads && at !== NONE && owner[step] !== writer) {
        if (at > 0 && !this.addRead(order[at - 1]!, step)) continue;
        if (!needsSnapshots) continue;
        if (at < order.length) analysis.depend(step, order[at]!, RW);
        else readsOfAll.push(step);
        if (transactions.nextOwnWrite(step) !== NONE && !updates.get(at)?.push(step)) updates.set(at, [step]);
      }
    }
    if (order.length > 0) for (const append of unread) analysis.depend(order.at(-1)!, append, WW);
    analysis.antiDepend(readsOfAll, unread);
    for (const reads of updates.values()) analysis.findLostUpdate(reads);
  }

  /** Returns whether the read saw a version that its writer left behind. */
  private addRead(append: number, read: number): boolean {
    const { analysis } = this;
    const { value } = analysis.transactions;
    analysis.depend(append, read, WR);
    const later = analysis.transactions.nextOwnWrite(append);
    if (later === NONE) return true;
    analysis.report('G1b', 'read-committed', [read, append], (reader, writer) => {
      return `${reader} saw ${valueText(value[append])} but not ${valueText(value[later])}, an intermediate state of ${writer}`;
    });
    return false;
  }

  private listOf(read: number): List {
    return this.analysis.transactions.value[read] as List;
  }

  /** The committed appends that a read shows. Every other element is reported, if the model forbids it. */
  private appendsIn(read: number, writes: ReadonlyMap<unknown, number>): number[] {
    const { analysis } = this;
    const { owner, outcome } = analysis.transactions;
    // Where dirty reads are allowed, being read does not show that a transaction committed.
    const provesCommit = analysis.requires('read-committed');
    const appends = new Set<number>();
    const uncommitted: number[] = [];
    for (const element of this.listOf(read)) {
      const append = writes.get(identityOf(element));
      if (append === undefined) {
        analysis.report('garbage-read', 'read-uncommitted', [read], (reader) => {
          return `${reader} read ${valueText(element)}, which nobody appended`;
        });
      } else if (appends.has(append)) {
        analysis.report('duplicate-elements', 'read-uncommitted', [read, append], (reader, writer) => {
          return `${reader} read ${valueText(element)} twice, though it was appended once, by ${writer}`;
        });
      } else {
        appends.add(append);
        const end = outcome[owner[append]!];
        if (end === OK || (provesCommit && end !== FAILED)) analysis.committed[owner[append]!] = 1;
        else uncommitted.push(append);
        if (end !== FAILED) continue;
        analysis.report('G1a', 'read-committed', [read, append], (reader, writer) => {
          return `${reader} read ${valueText(element)}, which was appended by ${writer}`;
        });
      }
    }
    for (const append of uncommitted) appends.delete(append);
    return [...appends];
  }

  private reportIncompatible(longest: number, read: number, appends: number[], order: number[]): void {
    const { value } = this.analysis.transactions;
    this.analysis.report('incompatible-order', 'read-uncommitted', [longest, read], (one, other) => {
      const at = appends.findIndex((append, index) => append !== order[index]);
      const [first, second] = [order, appends].map((list) => valueText(value[list[at]!]));
      const where = at === 0 ? 'first' : `after ${valueText(value[order[at - 1]!])}`;
      return `${one} has ${first} ${where}, but ${other} has ${second} there, so neither list grew from the other`;
    });
  }

  /** Checks each transaction's steps on a key against one another. A read that fails gives no dependency. */
  private checkOwnSteps(steps: readonly number[], longest: number, isAgreed: boolean): void {
    const { analysis, place } = this;
    const { transactions } = analysis;
    const { owner, isWrite, value } = transactions;
    let current = NONE;
    let append = NONE;
    let expectedLength = NONE;
    for (const step of steps) {
      if (owner[step] !== current) {
        current = owner[step]!;
        append = expectedLength = NONE;
      }
      if (isWrite[step]) {
        if (append !== NONE && place[step] !== NONE && (place[append] === NONE || place[append]! > place[step]!)) {
          this.reportDisorder(longest, append, step);
        }
        append = step;
        if (expectedLength !== NONE) expectedLength++;
        continue;
      }
      const list = this.listOf(step);
      const later = transactions.nextOwnWrite(step);
      if (append !== NONE && (list.length === 0 || !sameValue(list.at(-1), value[append]))) {
        this.reportOwn(step, append, 'read a list that does not end with its own append of');
      } else if (isAgreed && later !== NONE && place[later] !== NONE && place[later]! < place[step]!) {
        this.reportOwn(step, later, 'read an element before it appended it:');
      } else if (expectedLength !== NONE && expectedLength !== list.length) {
        analysis.report('internal', 'snapshot-isolation', [step], (reader) => {
          return `${reader} read twice, and the list changed by more than its own appends`;
        });
      }
      expectedLength = list.length;
    }
  }

  private reportOwn(read: number, append: number, what: string): void {
    const element = this.analysis.transactions.value[append];
    this.place[read] = NONE;
    this.analysis.report('internal', 'read-committed', [read], (reader) => `${reader} ${what} ${valueText(element)}`);
  }

  private reportDisorder(read: number, first: number, second: number): void {
    const { value } = this.analysis.transactions;
    this.analysis.report('incompatible-order', 'read-uncommitted', [read, first], (reader, writer) => {
      return `${reader} has no ${valueText(value[first])} before ${valueText(value[second])}, though ${writer} appended them in that order`;
    });
  }
}

function isPrefix(list: List, whole: List): boolean {
  if (list.length > whole.length) return false;
  for (let at = 0; at < list.length; at++) if (list[at] !== whole[at] && !sameValue(list[at], whole[at])) return false;
  return true;
}
