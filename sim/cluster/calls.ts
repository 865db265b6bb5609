import { ENDED_BY, type Operation } from '../../history/operation.ts';
import { copy } from '../../history/plain-data.ts';
import type { Outcome } from '../api/actor.ts';
import type { Thrown } from '../api/host-context.ts';
import type { Invocation } from '../api/workload.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Driver } from './driver.ts';
import type { Node } from './node.ts';

export interface OpenCall extends Invocation {
  readonly id: number;
  readonly node: Node;
  readonly process: number;
  /** When its client stops waiting, if that is known. Starting as undefined lets V8 store Infinity without a new layout. */
  givesUpMs: number | undefined;
}

/** What the calls need of the cluster that they are made to. */
interface Callee {
  readonly history: readonly Operation[];
  readonly now: number;
  readonly driver: Driver;
  readonly recorder: Recorder | undefined;
  fact(process: string, f: string, value: unknown): void;
  append(line: Operation): void;
}

/** The clients' side of a run: which operations are open, and their lines in the history. */
export class Calls {
  private readonly cluster: Callee;
  readonly open: OpenCall[] = [];
  /** Processes whose last outcome is unknown. As in Jepsen, they never invoke again. */
  private retired: Set<number> | undefined = undefined;
  thrown: Thrown[] | undefined = undefined;
  /** The id of the next request. */
  made = 0;
  /** No line of the history has this process id, or a higher one. */
  unusedProcess = 0;

  constructor(cluster: Callee) {
    this.cluster = cluster;
  }

  isFree(process: number): boolean {
    return !this.retired?.has(process) && this.find(process) === undefined;
  }

  /** The id of the request that `process` has open. */
  find(process: number): number | undefined {
    for (const call of this.open) if (call.process === process) return call.id;
    return undefined;
  }

  /** Returns the request's id. Without a process it expects no answer, and is recorded as a fact of its node. */
  invoke(node: Node, process: number | undefined, { f, key, value }: Invocation, patienceMs?: number): number {
    const id = this.made++;
    if (process === undefined) this.cluster.fact(node.self, f, value);
    else {
      const call: OpenCall = { id, node, process, f, key, value, givesUpMs: undefined };
      if (patienceMs !== undefined) call.givesUpMs = this.cluster.now + patienceMs;
      this.open.push(call);
      this.unusedProcess = Math.max(this.unusedProcess, process + 1);
      this.append(call, 'invoke', call.value, undefined);
    }
    return id;
  }

  answer(id: number, outcome: Outcome, value: unknown, error: string | undefined): void {
    const { open } = this;
    let at = this.placeOf(id);
    if (at < 0) return;
    const call = open[at]!;
    // `splice` would make a list of what it removes.
    for (; at + 1 < open.length; at++) open[at] = open[at + 1]!;
    open.pop();
    if (outcome === 'info') {
      this.retired ??= new Set();
      this.retired.add(call.process);
    }
    const completion = this.append(call, outcome, value === undefined ? call.value : copy(value), error);
    this.cluster.driver.answered?.(id, completion);
  }

  noteThrown(thrown: Thrown): void {
    this.thrown ??= [];
    this.thrown.push(thrown);
  }

  /** The client stops waiting, if it still is. */
  giveUp(id: number): void {
    const at = this.placeOf(id);
    if (at < 0) return;
    const { process } = this.open[at]!;
    this.cluster.recorder?.step({ do: 'give-up', process }, { event: 'give-up', process });
    this.answer(id, 'info', undefined, ENDED_BY.timeout);
  }

  /** The clients of the fault phase do nothing more once it has ended, so none of them gives up. */
  waitForEver(): void {
    for (const call of this.open) call.givesUpMs = Infinity;
  }

  abandon(stopped: Node, error: string): void {
    if (this.open.length === 0) return;
    for (const { id } of this.open.filter((call) => call.node === stopped)) {
      this.answer(id, 'info', undefined, error);
    }
  }

  private placeOf(id: number): number {
    let at = this.open.length - 1;
    while (at >= 0 && this.open[at]!.id !== id) at--;
    return at;
  }

  private append(call: OpenCall, type: Operation['type'], value: unknown, error: string | undefined): Operation {
    const { history, now } = this.cluster;
    const { process, f, key } = call;
    const line = { index: history.length, time: now, process, type, f, key, value, node: call.node.self, error };
    this.cluster.append(line);
    return line;
  }
}
