// Runs a protocol's code where it cannot hang or crash the command. The pool starts a host process (host-process.ts),
// which runs worker threads (thread.ts) and watches each for hangs (watchdog.ts).
import { availableParallelism } from 'node:os';
import { InputError } from '../../history/input-error.ts';
import { hangLimitMs } from '../../sim/hang-limit.ts';
import type { Spec } from '../../store/spec.ts';
import { checkWhole } from '../../trial/settings.ts';
import type { Runner } from '../soak/dispatch.ts';
import { lostRunTally } from '../soak/tally.ts';
import { LOADING } from './heartbeat.ts';
import { HostLink } from './host-link.ts';
import type { Callable, Outcome, RangeResult, RangeTask, Task } from './tasks.ts';

const MOST_THREADS = 1024;

/** Worker threads that are replaced when a protocol hangs or kills them. */
export class Pool implements Runner {
  readonly threads: number;
  isClosed = false;
  private shared: HostLink;
  private busy = 0;
  private readonly waiting: (() => void)[] = [];
  private readonly alone = new Set<HostLink>();

  constructor(threads = availableParallelism()) {
    checkWhole('The number of workers', threads, 1, MOST_THREADS);
    hangLimitMs();
    this.threads = threads;
    this.shared = new HostLink(threads);
  }

  hasRoom(running: number): boolean {
    return running < this.threads;
  }

  /** Calls the default export of `module` in a thread, with the experiment of `spec`. */
  call<Called extends Callable>(
    module: URL,
    spec: Spec,
    input: Parameters<Called>[1],
  ): Promise<Outcome<Awaited<ReturnType<Called>>>> {
    return this.run({ kind: 'call', module: module.href, spec, input });
  }

  /** A seed that never returns is counted as a failure, and ends the range. */
  async runRange(task: RangeTask): Promise<RangeResult> {
    const startMs = performance.now();
    const outcome = await this.run<RangeResult>(task);
    if ('result' in outcome) return outcome.result;
    const { lostRun } = outcome;
    if (lostRun.place === undefined && task.to - task.from > 1) {
      return this.runRange({ ...task, to: task.from + Math.floor((task.to - task.from) / 2) });
    }
    const seed = task.from + Math.max(lostRun.place ?? 0, 0);
    // The counts of the earlier seeds were lost with the thread, so those seeds are run again.
    const before = seed > task.from ? await this.runRange({ ...task, to: seed }) : undefined;
    if (before && (before.to < seed || (task.failFast && before.tally.stopsFast))) return before;
    return { to: seed + 1, tally: lostRunTally(seed, lostRun, before?.tally), busyMs: performance.now() - startMs };
  }

  /** Asks the calls that can end early to do so. */
  interrupt(): void {
    this.shared.interrupt();
  }

  close(): void {
    this.isClosed = true;
    this.restart();
  }

  /** Rejects the tasks under way, and frees their threads. */
  restart(): void {
    for (const host of [this.shared, ...this.alone]) host.close();
  }

  /** A task goes to the host only when a thread is free, since the watchdog would take its wait for a hang. */
  private async run<Result>(task: Task): Promise<Outcome<Result>> {
    if (this.busy < this.threads) this.busy++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return (await this.runNow(task)) as Outcome<Result>;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  private async runNow(task: Task): Promise<Outcome> {
    if (this.isClosed) throw new Error('The pool was closed.');
    if (!this.shared.alive) this.shared = new HostLink(this.threads);
    const answer = await this.shared.run(task);
    const outcome = 'crash' in answer ? await this.runAlone(task) : answer;
    if ('lostRun' in outcome && outcome.lostRun.place === LOADING) {
      throw new InputError(`Cannot load ${task.spec.protocol}: in a worker, it ${outcome.lostRun.message}.`);
    }
    return outcome;
  }

  /**
   * When a host process dies, any of its tasks could be the cause. Each is run again in a process of its own to find
   * out.
   */
  private async runAlone(task: Task): Promise<Outcome> {
    const host = new HostLink(1);
    this.alone.add(host);
    try {
      const answer = await host.run(task);
      return 'crash' in answer ? { lostRun: answer.crash } : answer;
    } finally {
      host.close();
      this.alone.delete(host);
    }
  }
}

export async function withPool<Result>(
  threads: number | undefined,
  use: (pool: Pool) => Promise<Result>,
): Promise<Result> {
  const pool = new Pool(threads);
  try {
    return await use(pool);
  } finally {
    pool.close();
  }
}
