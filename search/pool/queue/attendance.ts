// What a soak knows of the workers of one protocol: whether any still runs its seeds, or all have left or refuse.

/** How long there may be only refusals. It is shorter at the end of a timed soak, which can wait no longer. */
const REFUSED_MS = 8000;
const REFUSED_AT_END_MS = 4000;
const QUIET_MS = 10_000;

export class Attendance {
  /** The threads of each worker that has served the protocol. */
  readonly workers = new Map<string, number>();
  private totalMs = 0;
  /** The time since a worker was last seen to run a range. */
  private quietMs = 0;
  private refusal: { readonly reason: string; forMs: number } | undefined;

  served(worker: string, threads: number): void {
    this.workers.set(worker, threads);
    this.quietMs = 0;
    this.refusal = undefined;
  }

  refused(reason: string): void {
    this.refusal ??= { reason, forMs: 0 };
  }

  /** Counts time that has passed. Returns true at the moment when it becomes worth saying that no worker answers. */
  waited(ms: number, isBeingRun: boolean): boolean {
    this.totalMs += ms;
    this.quietMs = isBeingRun ? 0 : this.quietMs + ms;
    if (this.refusal) this.refusal.forMs = isBeingRun ? 0 : this.refusal.forMs + ms;
    return this.quietMs >= QUIET_MS && this.quietMs - ms < QUIET_MS;
  }

  /** Why the soak of `protocol` cannot go on, or cannot count as finished now that its time is up. */
  problem(protocol: string, isTimeUp: boolean): string | undefined {
    const { refusal, quietMs } = this;
    if (refusal && (isTimeUp ? quietMs >= REFUSED_AT_END_MS : refusal.forMs >= REFUSED_MS)) {
      return `Every worker refuses ${protocol}: ${refusal.reason}. Mend that, then use --resume.`;
    }
    const isDeserted = isTimeUp && this.workers.size > 0 && quietMs >= QUIET_MS && quietMs > this.totalMs / 2;
    return isDeserted ? `No worker ran ${protocol} for most of the soak. Start one, then use --resume.` : undefined;
  }
}
