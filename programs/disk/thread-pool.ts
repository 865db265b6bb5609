/**
 * Stands for libuv's thread pool. All waiting calls share one of the simulator's timers, and those that fall due
 * together finish in one step. A step that starts calls takes one draw. If it is 0, they take 1 ms and finish in order.
 */
import type { HostContext } from '../../sim/api/host-context.ts';
import { RUNTIME_TIMER } from '../../sim/api/hosting.ts';
import { Random } from '../../sim/random.ts';

export const DISK_TIMER = 'disk';
const DRAWS = 2 ** 16;

interface Job {
  readonly dueMs: number;
  readonly run: () => void;
}

export class ThreadPool {
  private readonly context: HostContext;
  private readonly uptimeMs: () => number;
  /** The waiting calls, in the order in which they will finish. */
  private readonly jobs: Job[] = [];
  private armedMs: number | undefined;
  /** When the timer last fired. Its delay counts as elapsed, even if the node's clock disagrees. */
  private firedMs = 0;
  /** This step's random numbers. The field is undefined until the step has drawn, and null if it drew 0. */
  private random: Random | null | undefined;

  constructor(context: HostContext, uptimeMs: () => number) {
    this.context = context;
    this.uptimeMs = uptimeMs;
  }

  get isEmpty(): boolean {
    return this.jobs.length === 0;
  }

  add(run: () => void, isSlow: boolean): void {
    const { jobs } = this;
    if (this.random === undefined) {
      const draw = this.context.random(DRAWS);
      this.random = draw === 0 ? null : new Random(draw);
    }
    const { random } = this;
    const extraMs = random?.chance(isSlow ? 0.5 : 0.125) ? 1 + random.below(isSlow ? 8 : 2) : 0;
    const dueMs = this.nowMs() + 1 + extraMs;
    let at = jobs.length;
    while (at > 0 && jobs[at - 1]!.dueMs > dueMs) at--;
    while (at > 0 && jobs[at - 1]!.dueMs === dueMs && random?.chance(0.25)) at--;
    jobs.splice(at, 0, { dueMs, run });
  }

  /** The jobs that finish now that the timer has fired. */
  takeDue(): (() => void)[] {
    this.firedMs = this.armedMs ?? this.firedMs;
    this.armedMs = undefined;
    const nowMs = this.nowMs();
    const waiting = this.jobs.findIndex(({ dueMs }) => dueMs > nowMs);
    return this.jobs.splice(0, waiting < 0 ? Infinity : waiting).map(({ run }) => run);
  }

  /** Sets the timer for the next job. Each step must end with this. */
  arm(): void {
    this.random = undefined;
    const dueMs = this.jobs[0]?.dueMs;
    if (dueMs === undefined || dueMs === this.armedMs) return;
    const delayMs = Math.max(0, dueMs - this.nowMs());
    this.context.setTimer(DISK_TIMER, delayMs, delayMs, RUNTIME_TIMER);
    this.armedMs = dueMs;
  }

  private nowMs(): number {
    return Math.max(this.uptimeMs(), this.firedMs);
  }
}
