/** What is learnt of a history under one consistency model: who committed, the dependencies, and the plain anomalies. */
import { show } from '../../history/plain-data.ts';
import type { Violation } from '../../history/verdict.ts';
import { type ConsistencyModel, isAtLeast } from './consistency-models.ts';
import { Graph, ONWARD, REALTIME, RW } from './graph.ts';
import { identityOf, valueText } from './steps.ts';
import { NONE, OK, type Transactions } from './transactions.ts';

export interface Anomaly extends Violation {
  /** The weakest model that it is known to break. */
  readonly breaks: ConsistencyModel;
}

export class Analysis {
  readonly transactions: Transactions;
  readonly model: ConsistencyModel;
  readonly graph: Graph;
  /** By transaction: whether it is known to have committed. */
  readonly committed: Uint8Array;
  /** One example of each kind. */
  readonly anomalies: Anomaly[] = [];
  /** Why some key could not be checked. */
  doubt: string | undefined;

  constructor(transactions: Transactions, model: ConsistencyModel) {
    this.transactions = transactions;
    this.model = model;
    this.graph = new Graph(transactions.count, 2 * transactions.owner.length + 3 * transactions.count);
    this.committed = new Uint8Array(transactions.count);
    for (let one = 0; one < transactions.count; one++) if (transactions.outcome[one] === OK) this.committed[one] = 1;
  }

  requires(model: ConsistencyModel): boolean {
    return isAtLeast(this.model, model);
  }

  /** `describe` is given a name for the transaction of each of `steps`. */
  report(property: string, breaks: ConsistencyModel, steps: number[], describe: (...names: string[]) => string): void {
    if (!this.requires(breaks)) return;
    const known = this.anomalies.findIndex((anomaly) => anomaly.property === property);
    if (known >= 0 && isAtLeast(breaks, this.anomalies[known]!.breaks)) return;
    const { transactions } = this;
    const key = transactions.keyOf(steps[0]!);
    const owners = steps.map((step) => transactions.owner[step]!);
    const names = owners.map((one) => `process ${transactions.processOf(one)}'s ${transactions.textOf(one, [key])}`);
    const operations = [...new Set(owners.map((one) => transactions.lineOf(one)))].sort((a, b) => a - b);
    const message = `on key ${show(key)}, ${describe(...names)}`;
    this.anomalies[known >= 0 ? known : this.anomalies.length] = { property, message, operations, breaks };
  }

  /** The write of each value among one key's steps. It is undefined if a read could not tell two writes apart. */
  writesAmong(steps: readonly number[]): Map<unknown, number> | undefined {
    const { isWrite, value } = this.transactions;
    const writes = new Map<unknown, number>();
    let count = 0;
    for (const step of steps) {
      if (!isWrite[step] || writes.set(identityOf(value[step]), step).size === ++count) continue;
      this.cannotTrace(step, 'is written there more than once');
      return undefined;
    }
    return writes;
  }

  cannotTrace(write: number, why: string): void {
    const { transactions } = this;
    const place = transactions.locate(transactions.invoked[transactions.owner[write]!]!);
    this.doubt ??=
      `key ${show(transactions.keyOf(write))} could not be checked: ${valueText(transactions.value[write])} ${why} ` +
      `(${place}), and ${transactions.kind} needs each write to a key to have a value of its own`;
  }

  /** An edge between the transactions of two steps. */
  depend(fromStep: number, toStep: number, kind: number): void {
    const { owner } = this.transactions;
    this.graph.add(owner[fromStep]!, owner[toStep]!, kind, fromStep, toStep);
  }

  /** Puts each of the reads of one version before each of the writes that came after it. */
  antiDepend(reads: readonly number[], writes: readonly number[], mark = 0): void {
    const { graph, transactions } = this;
    if (reads.length <= 2 || writes.length <= 2) {
      for (const read of reads) for (const write of writes) this.depend(read, write, RW | mark);
      return;
    }
    const hub = graph.addHub();
    for (const write of writes) graph.add(hub, transactions.owner[write]!, ONWARD, NONE, write);
    let isFirstUpdate = true;
    for (const read of reads) {
      if (transactions.nextOwnWrite(read) === NONE) graph.add(transactions.owner[read]!, hub, RW | mark, read);
      // The hub could lead a writer back to itself. A second such writer is a lost update, which is reported anyway.
      else if (isFirstUpdate) {
        isFirstUpdate = false;
        for (const write of writes) this.depend(read, write, RW | mark);
      }
    }
  }

  /** Looks among the reads of one version for two whose transactions went on to write the key. */
  findLostUpdate(reads: readonly number[]): void {
    const { transactions } = this;
    let first = NONE;
    for (const read of reads) {
      if (transactions.nextOwnWrite(read) === NONE) continue;
      if (first === NONE) first = read;
      if (transactions.owner[first] === transactions.owner[read]) continue;
      const seen = transactions.value[read];
      this.report('lost-update', 'snapshot-isolation', [first, read], (one, other) => {
        return `${one} and ${other} both read ${valueText(seen)}, and both then wrote the key and committed`;
      });
      return;
    }
  }

  /** Puts each transaction before all that began after it was acknowledged, through a chain of hubs. */
  addRealTime(): void {
    const { graph, committed } = this;
    const { history, count, invoked, completed, outcome } = this.transactions;
    const endingAt = new Int32Array(history.length).fill(NONE);
    for (let one = 0; one < count; one++) if (outcome[one] === OK) endingAt[completed[one]!] = one;
    let hub = NONE;
    let isHubUsed = true;
    for (let at = 0, next = 0; next < count; at++) {
      if (invoked[next] === at) {
        if (hub !== NONE && committed[next]) {
          graph.add(hub, next, ONWARD);
          isHubUsed = true;
        }
        next++;
      } else if (endingAt[at] !== NONE) {
        if (isHubUsed) {
          const earlier = hub;
          hub = graph.addHub();
          if (earlier !== NONE) graph.add(earlier, hub, ONWARD);
          isHubUsed = false;
        }
        graph.add(endingAt[at]!, hub, REALTIME);
      }
    }
  }
}
