/** The `Clients` that a workload drives: it turns requests and waits into the scheduler's events. */
import type { History } from '../../history/operation.ts';
import { show } from '../../history/plain-data.ts';
import type { ClientHabits, Clients, Invocation, RequestOptions } from '../api/workload.ts';
import { Breach } from '../cluster/breach.ts';
import type { Node } from '../cluster/node.ts';
import { GENERATOR, type Random } from '../random.ts';
import type { Scheduler } from './scheduler.ts';

/** Starts the system's workload for one phase. */
export function driveWorkload(scheduler: Scheduler, healed: boolean, timeoutMs: number, habits?: ClientHabits): void {
  const { workload } = scheduler.cluster.layout.system;
  if (workload) scheduler.act(() => workload.drive(new ScheduledClients(scheduler, healed, timeoutMs, habits)));
}

class ScheduledClients implements Clients {
  readonly healed: boolean;
  readonly history: History;
  readonly random: Random;
  readonly habits: ClientHabits | undefined;
  private readonly ownTimeoutMs: number;
  private readonly scheduler: Scheduler;
  private readonly giveUp: (requestId: number) => void;
  private nextProcess = 0;

  constructor(scheduler: Scheduler, healed: boolean, timeoutMs: number, habits: ClientHabits | undefined) {
    this.habits = habits;
    this.healed = healed;
    this.history = scheduler.cluster.history;
    this.random = scheduler.cluster.generators.open(GENERATOR.workload);
    this.ownTimeoutMs = timeoutMs;
    this.scheduler = scheduler;
    this.giveUp = scheduler.cluster.calls.giveUp.bind(scheduler.cluster.calls);
  }

  get timeoutMs(): number {
    return Math.max(this.ownTimeoutMs, this.scheduler.clientPaceMs);
  }

  get leastTimeoutMs(): number {
    return this.scheduler.leastTimeoutMs;
  }

  get shortWaitMs(): number | undefined {
    return this.scheduler.shortWaitMs;
  }

  nodes(role?: string): readonly string[] {
    return this.scheduler.cluster.layout.group(role).ids;
  }

  isRunning(id: string): boolean {
    return this.node(id).status === 'running';
  }

  newProcess(): number {
    this.nextProcess = Math.max(this.nextProcess, this.scheduler.cluster.calls.unusedProcess);
    return this.nextProcess++;
  }

  request(id: string, invocation: Invocation, options?: RequestOptions): boolean {
    const { scheduler } = this;
    const { cluster } = scheduler;
    const node = this.node(id);
    if (!cluster.mayAsk(node) || cluster.stopped) return false;
    const patienceMs = options?.patienceMs;
    const process = options?.process;
    const requestId = cluster.invoke(
      node,
      invocation,
      process,
      isLength(patienceMs) ? Math.ceil(patienceMs) : undefined,
    );
    if (options?.done) scheduler.awaitAnswer(requestId, options.done);
    if (patienceMs !== undefined) scheduler.after(wholeMs(patienceMs), this.giveUp, requestId);
    cluster.handleRequest(node, requestId, invocation);
    return true;
  }

  after(delayMs: number, action: () => void): void {
    this.scheduler.after(wholeMs(delayMs), action);
  }

  onRestart(listener: (node: string) => void): void {
    this.scheduler.restartListeners ??= [];
    this.scheduler.restartListeners.push(listener);
  }

  private node(id: string): Node {
    const node = this.scheduler.cluster.find(id);
    if (!node) throw new Breach('exception', `there is no node ${show(id)}`);
    return node;
  }
}

function wholeMs(delayMs: number): number {
  if (delayMs >= 0) return Math.ceil(delayMs);
  throw new Breach('exception', `asked to wait ${delayMs} ms, which is no length of time`);
}

function isLength(ms: number | undefined): ms is number {
  return ms !== undefined && ms >= 0 && ms <= Number.MAX_SAFE_INTEGER;
}
