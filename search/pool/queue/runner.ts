// The soak's side of a queue. It posts ranges of seeds to Redis, collects the workers' answers, and posts again what
// was lost.
import { randomUUID } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import { InputError } from '../../../history/input-error.ts';
import { fits } from '../../../store/soak/shape.ts';
import type { Spec } from '../../../store/spec.ts';
import { VERSION } from '../../../store/version.ts';
import { quoted } from '../../../trial/command-line.ts';
import type { ProtocolWithDigest } from '../../soak/code-digest.ts';
import type { Runner } from '../../soak/dispatch.ts';
import type { SeedSweep } from '../../soak/seed-sweep.ts';
import type { RangeResult, RangeTask } from '../tasks.ts';
import { Attendance } from './attendance.ts';
import { CHECK_MS, RedisHealth } from './health.ts';
import { type RangeJob, SERVED, type Served } from './job.ts';
import { queueName, type RedisLink, refusalIn, within } from './redis.ts';

/** How long a lost Redis has to come back. */
const OFFLINE_MS = 30_000;
/** A refusal comes within a second, so a worker that holds a range for this many checks is running it. */
const RUNNING_CHECKS = 2;
/** How long the ranges under way may take once the time is up. */
const GRACE_MS = 15_000;
const CLOSE_MS = 2000;
const FEWEST_OFFERS = 4;
const MOST_OFFERS = 2000;

interface ProtocolQueue {
  readonly tested: ProtocolWithDigest;
  readonly queue: Queue;
  readonly events: QueueEvents;
  readonly attendance: Attendance;
  /** The reasons for refusal that have been reported. */
  readonly reported: Set<string>;
}

interface Offer {
  readonly target: ProtocolQueue;
  readonly job: RangeJob;
  readonly resolve: (result: RangeResult | undefined) => void;
  readonly reject: (error: Error) => void;
  /** For how many checks a worker has held the range. It is undefined while the range waits for a worker. */
  heldChecks?: number;
}

/** Hands ranges to workers through Redis. A range may be run twice, but only its first answer is heard. */
export class QueueRunner implements Runner {
  private readonly link: RedisLink;
  private readonly warn: (line: string) => void;
  private readonly queues = new Map<Spec, ProtocolQueue>();
  private readonly offers = new Map<string, Offer>();
  private readonly timer = setInterval(() => this.check(), CHECK_MS);
  private graceTimer: NodeJS.Timeout | undefined;
  private readonly health: RedisHealth;

  constructor(link: RedisLink, underTest: readonly ProtocolWithDigest[], warn: (line: string) => void) {
    this.link = link;
    this.warn = warn;
    this.health = new RedisHealth(link, warn);
    for (const tested of underTest) {
      const name = queueName(tested.family);
      const queue = new link.bull.Queue(name, { ...link.options, streams: { events: { maxLen: MOST_OFFERS * 2 } } });
      const events = new link.bull.QueueEvents(name, link.options);
      queue.on('error', (error) => this.failIfRefused(error));
      events.on('error', (error) => this.failIfRefused(error));
      events.on('active', ({ jobId }) => this.setHeld(jobId, 0));
      events.on('waiting', ({ jobId }) => this.setHeld(jobId, undefined));
      events.on('completed', ({ jobId, returnvalue }) => this.answered(jobId, returnvalue));
      this.queues.set(tested.spec, { tested, queue, events, attendance: new Attendance(), reported: new Set() });
    }
  }

  /** Posts more ranges than the known workers can take, so that a new worker finds work at once. */
  hasRoom(_: number, { spec, running }: SeedSweep): boolean {
    const threads = [...this.queues.get(spec)!.attendance.workers.values()].reduce((sum, count) => sum + count, 0);
    return running < Math.min(FEWEST_OFFERS + 2 * threads, MOST_OFFERS);
  }

  async runRange({ spec, from, to, origin, failFast, coverage }: RangeTask): Promise<RangeResult | undefined> {
    const target = this.queues.get(spec)!;
    const settings = { options: spec.options, faults: spec.faults, maxSteps: spec.maxSteps };
    const job = {
      squall: VERSION,
      digest: target.tested.digest,
      settings,
      from,
      to,
      origin,
      failFast,
      coverage,
    };
    const id = randomUUID();
    return new Promise<RangeResult | undefined>((resolve, reject) => {
      this.offers.set(id, { target, job, resolve, reject });
      void this.post(id);
    }).finally(() => this.offers.delete(id));
  }

  windDown(): void {
    if (this.graceTimer) return;
    this.graceTimer = setTimeout(() => {
      if (this.health.isLost) this.failAsGone();
      for (const { resolve } of this.offers.values()) resolve(undefined);
    }, GRACE_MS);
    if (!this.health.isLost) for (const target of this.awaited()) this.checkWorkers(target, true);
    void this.withdraw();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    clearTimeout(this.graceTimer);
    await within(CLOSE_MS, this.withdraw());
    const closing = [...this.queues.values()].flatMap(({ queue, events }) => [queue.close(), events.close()]);
    await within(CLOSE_MS, Promise.allSettled(closing));
    this.link.disconnect();
  }

  /** Posts a range's job, unless Redis has it already. */
  private async post(id: string): Promise<void> {
    const { target, job } = this.offers.get(id)!;
    try {
      await target.events.waitUntilReady();
      await target.queue.add('range', job, { jobId: id, removeOnComplete: true, removeOnFail: true });
    } catch (error) {
      this.failIfRefused(error as Error);
    }
  }

  /** Takes back the ranges that no worker has begun. */
  private async withdraw(): Promise<void> {
    const removals = [...this.offers].map(async ([id, { target, resolve }]) => {
      if ((await target.queue.remove(id)) === 1) resolve(undefined);
    });
    await Promise.allSettled(removals);
  }

  private answered(id: string, answer: unknown): void {
    const offer = this.offers.get(id);
    if (!offer) return;
    const { target, job, resolve } = offer;
    const served = answer as Served;
    if (
      fits(answer, SERVED) &&
      served.to > job.from &&
      served.to <= job.to &&
      served.tally.runs === served.to - job.from
    ) {
      target.attendance.served(served.worker, served.threads);
      resolve(served);
      return;
    }
    const reason = String(Object(answer).refused ?? 'its answer could not be read');
    if (!target.reported.has(reason)) this.warn(`A worker refuses ${target.tested.protocol}: ${reason}.`);
    target.reported.add(reason);
    target.attendance.refused(reason);
    resolve(undefined);
  }

  private setHeld(id: string, checks: number | undefined): void {
    const offer = this.offers.get(id);
    if (offer) offer.heldChecks = checks;
  }

  private check(): void {
    this.health.check();
    if (this.health.silentMs >= OFFLINE_MS) this.failAsGone();
    if (this.health.silentMs > 0 || this.graceTimer) return;
    for (const target of this.awaited()) {
      const held = [...this.offers.values()].filter((one) => one.target === target && one.heldChecks !== undefined);
      for (const offer of held) offer.heldChecks!++;
      const isBeingRun = held.some(({ heldChecks }) => heldChecks! >= RUNNING_CHECKS);
      if (target.attendance.waited(CHECK_MS, isBeingRun)) {
        this.warn(
          `Waiting for a worker: squall worker --queue ${quoted(this.link.shown)} ${target.tested.spec.protocol}`,
        );
      }
      this.checkWorkers(target, false);
    }
    // Redis forgets a job when it restarts, and BullMQ drops one whose workers keep dying.
    for (const id of this.offers.keys()) void this.post(id);
    for (const [id, offer] of this.offers) if (offer.heldChecks) void this.checkHold(id, offer);
  }

  /** A live worker keeps renewing the lock on its job. When the last one dies, no event says so. */
  private async checkHold(id: string, offer: Offer): Promise<void> {
    const lock = `${offer.target.queue.toKey(id)}:lock`;
    if ((await this.link.options.connection.exists(lock).catch(() => 1)) === 0) offer.heldChecks = undefined;
  }

  /** The protocols that have ranges on offer. */
  private awaited(): Set<ProtocolQueue> {
    return new Set([...this.offers.values()].map((offer) => offer.target));
  }

  private checkWorkers({ attendance, tested }: ProtocolQueue, isTimeUp: boolean): void {
    const problem = attendance.problem(tested.protocol, isTimeUp);
    if (problem) this.fail(problem);
  }

  private failIfRefused(error: Error): void {
    const refusal = refusalIn(error);
    if (refusal) this.fail(`Redis at ${this.link.shown} refused a range: ${refusal}.`);
  }

  private failAsGone(): void {
    this.fail(`Redis at ${this.link.shown} is gone. Start it, then carry on with --resume.`);
  }

  private fail(message: string): void {
    for (const { reject } of this.offers.values()) reject(new InputError(message));
  }
}
