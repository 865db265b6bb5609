/** Maelstrom's workers. Each is bound to a node, and has one operation open at a time. */
import type { Clients, Operation } from '../sim/index.ts';
import { SuccessTracker } from './checkers/successes.ts';
import { nodeNamesOf, type Settings, workerCountOf } from './options.ts';
import type { FinalOperations, MaelstromWorkload, Task, Turn } from './workloads/workload.ts';

const TIMEOUT_MS = 5000;
/** How long a cluster has to recover before the final operations. */
const RECOVERY_MS = 10_000;
/** After the heal, each worker waits about this long between tries of what has never succeeded. */
const RETRY_MS = 200;
const PATIENCE_IN_TIMEOUTS = 4;

interface Worker {
  readonly index: number;
  readonly node: string;
  process: number;
}

/** How many workers make final operations: at least one for each node. A process modulo this is its worker's index. */
export function allWorkersOf(settings: Settings): number {
  return Math.max(workerCountOf(settings), nodeNamesOf(settings).length);
}

/** The workers during one phase of a run. */
export class Workers {
  private readonly world: Clients;
  private readonly workload: MaelstromWorkload;
  private readonly settings: Settings;
  private readonly all: Worker[];
  private readonly startMs: number;
  private elapsedMs = 0;
  private patienceMs: number;

  constructor(world: Clients, workload: MaelstromWorkload, settings: Settings) {
    this.world = world;
    this.workload = workload;
    this.settings = settings;
    this.startMs = world.healed ? (world.history.findLast(({ f }) => f === 'calm')?.time ?? 0) : 0;
    this.patienceMs = workload.timeoutMs ?? TIMEOUT_MS;
    const nodes = world.nodes();
    const length = allWorkersOf(settings);
    const first = Math.ceil(world.newProcess() / length) * length;
    this.all = Array.from({ length }, (_, index) => ({
      index,
      node: nodes[index % nodes.length]!,
      process: first + index,
    }));
  }

  start(): void {
    const { world, all } = this;
    const { timeLimitMs, rate } = this.settings;
    if (world.healed) this.finish();
    else if (timeLimitMs === 0) {
      const thinkMs = world.habits?.thinkMs ?? world.random.halved(4 * world.timeoutMs, 4);
      this.patienceMs = world.habits?.patienceMs ?? PATIENCE_IN_TIMEOUTS * world.timeoutMs;
      this.stagger(all, 1 + thinkMs / all.length, () => true);
    } else if (rate > 0) {
      this.stagger(all.slice(0, workerCountOf(this.settings)), 2000 / rate, () => this.elapsedMs < timeLimitMs);
    }
  }

  /** A short run may have had no success only because of its faults. So workers go on until each kind has had one. */
  private finish(): void {
    const { world, workload, all } = this;
    const successes = new SuccessTracker();
    let linesSeen = 0;
    this.stagger(all, (2 * RETRY_MS) / all.length, () => {
      while (linesSeen < world.history.length) successes.add(world.history[linesSeen++]!);
      if (!successes.isComplete) return true;
      this.wait(RECOVERY_MS, () => this.beginFinal());
      return false;
    });
    const { shortWaitMs = Infinity } = world;
    if (workload.mayRepeatFinal && shortWaitMs < RECOVERY_MS) this.wait(shortWaitMs, () => this.beginFinal());
  }

  private beginFinal(): void {
    for (const worker of this.all) {
      worker.process += this.all.length;
      if (this.workload.final) this.follow(worker, this.workload.final(this.turnOf(worker)));
    }
  }

  /** Gives operations to idle workers, with gaps uniform up to `longestGapMs`, until `mayGoOn` first says no. */
  private stagger(workers: readonly Worker[], longestGapMs: number, mayGoOn: () => boolean): void {
    const { random, history } = this.world;
    const idle = [...workers];
    let next: ((turn: Turn) => Task) | undefined;
    let isOverdue = false;
    // Gaps may be fractions of a millisecond, which add up here.
    let dueMs = 0;
    const plan = (): void => {
      dueMs = Math.max(dueMs, this.elapsedMs) + random.fraction() * longestGapMs;
      this.wait(Math.floor(dueMs) - this.elapsedMs, act);
    };
    const act = (): void => {
      isOverdue = false;
      if (!mayGoOn()) return;
      isOverdue = idle.length === 0;
      if (isOverdue) return;
      const at = random.below(idle.length);
      const worker = idle[at]!;
      if (this.settings.timeLimitMs > 0 || this.world.isRunning(worker.node)) {
        idle.splice(at, 1);
        next ??= this.workload.generator(history);
        this.invoke(worker, next(this.turnOf(worker)), () => {
          idle.push(worker);
          if (isOverdue) act();
        });
      }
      plan();
    };
    plan();
  }

  private follow(worker: Worker, operations: FinalOperations, last?: Operation): void {
    const { done, value } = operations.next(last!);
    if (done) return;
    if (typeof value === 'number') this.wait(Math.ceil(value), () => this.follow(worker, operations, last));
    else this.invoke(worker, value, (line) => this.follow(worker, operations, line));
  }

  private invoke(worker: Worker, { newClient, ...invocation }: Task, then: (line: Operation) => void): void {
    if (newClient) worker.process += this.all.length;
    this.world.request(worker.node, invocation, {
      process: worker.process,
      patienceMs: this.patienceMs === Infinity ? undefined : this.patienceMs,
      done: (line) => {
        this.elapsedMs = line.time! - this.startMs;
        if (line.type === 'info') worker.process += this.all.length;
        then(line);
      },
    });
  }

  private wait(delayMs: number, action: () => void): void {
    const endMs = this.elapsedMs + delayMs;
    this.world.after(delayMs, () => {
      this.elapsedMs = endMs;
      action();
    });
  }

  private turnOf({ index }: Worker): Turn {
    const { random, history } = this.world;
    return { random, history, worker: index, elapsedMs: this.elapsedMs };
  }
}
