// The soak's side of a queue. It posts ranges of seeds to Redis, collects the workers' answers, and posts again what
// was lost.
import { randomUUID } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import { InputError } from '../../../history/input-error.ts';
import { fits } from '../../../store/soak/shape.ts';
import type { Spec } from '../../../store/spec.ts';
import { VERSION } from '../../../store/version.ts';
import type { Campaign } from '../../soak/campaign.ts';
import type { ProtocolWithDigest } from '../../soak/code-digest.ts';
import type { Runner } from '../../soak/dispatch.ts';
import type { RangeResult, RangeTask } from '../tasks.ts';
import { type RangeJob, SERVED, type Served } from './job.ts';
import { queueName, type RedisLink, within } from './redis.ts';

const CHECK_MS = 2000;
/**
 * How many checks pass before warning that no worker answers, failing because all refuse, and failing because Redis is
 * gone.
 */
const QUIET_CHECKS = 5;
const REFUSED_CHECKS = 4;
const OFFLINE_CHECKS = 15;
/** How long the ranges under way may take once the time is up. */
const GRACE_MS = 15_000;
const CLOSE_MS = 2000;
const FEWEST_OFFERS = 4;
const MOST_OFFERS = 2000;

interface ProtocolQueue {
  readonly tested: ProtocolWithDigest;
  readonly queue: Queue;
  readonly events: QueueEvents;
  /** The threads of each worker that has served it. */
  readonly workers: Map<string, number>;
  /** Since a range was last served. */
  quietChecks: number;
  refusal?: { readonly reason: string; checks: number };
}

interface Offer {
  readonly target: ProtocolQueue;
  readonly job: RangeJob;
  readonly resolve: (result: RangeResult | undefined) => void;
  readonly reject: (error: Error) => void;
}

/** Hands ranges to workers through Redis. A range may be run twice, but only its first answer is heard. */
export class QueueRunner implements Runner {
  private readonly link: RedisLink;
  private readonly warn: (line: string) => void;
  private readonly queues = new Map<Spec, ProtocolQueue>();
  private readonly offers = new Map<string, Offer>();
  private readonly timer = setInterval(() => this.check(), CHECK_MS);
  private graceTimer: NodeJS.Timeout | undefined;
  private offlineChecks = 0;

  constructor(link: RedisLink, underTest: readonly ProtocolWithDigest[], warn: (line: string) => void) {
    this.link = link;
    this.warn = warn;
    for (const tested of underTest) {
      const name = queueName(tested.protocol);
      const queue = new link.bull.Queue(name, { ...link.options, streams: { events: { maxLen: MOST_OFFERS * 2 } } });
      const events = new link.bull.QueueEvents(name, link.options);
      // `check` sees a lost connection, and says so once.
      queue.on('error', () => {});
      events.on('error', () => {});
      events.on('completed', ({ jobId, returnvalue }) => this.answered(jobId, returnvalue));
      this.queues.set(tested.spec, { tested, queue, events, workers: new Map(), quietChecks: 0 });
    }
  }

  /** Posts more ranges than the known workers can take, so that a new worker finds work at once. */
  hasRoom(_: number, { spec, running }: Campaign): boolean {
    const threads = [...this.queues.get(spec)!.workers.values()].reduce((sum, count) => sum + count, 0);
    return running < Math.min(FEWEST_OFFERS + 2 * threads, MOST_OFFERS);
  }

  async runRange({ spec, from, to, origin, failFast }: RangeTask): Promise<RangeResult | undefined> {
    const target = this.queues.get(spec)!;
    const settings = { options: spec.options, faults: spec.faults, maxSteps: spec.maxSteps };
    const job = { squall: VERSION, digest: target.tested.digest, settings, from, to, origin, failFast };
    const id = randomUUID();
    return new Promise<RangeResult | undefined>((resolve, reject) => {
      this.offers.set(id, { target, job, resolve, reject });
      void this.post(id);
    }).finally(() => this.offers.delete(id));
  }

  windDown(): void {
    if (this.graceTimer) return;
    this.graceTimer = setTimeout(() => {
      for (const { resolve } of this.offers.values()) resolve(undefined);
    }, GRACE_MS);
    void this.withdraw();
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    clearTimeout(this.graceTimer);
    await within(CLOSE_MS, this.withdraw());
    const closing = [...this.queues.values()].flatMap(({ queue, events }) => [queue.close(), events.close()]);
    await within(CLOSE_MS, Promise.allSettled(closing));
    this.link.options.connection.disconnect();
  }

  /** Does nothing if Redis has the job already. */
  private async post(id: string): Promise<void> {
    const { target, job, reject } = this.offers.get(id)!;
    try {
      await target.events.waitUntilReady();
      await target.queue.add('range', job, { jobId: id, removeOnComplete: true, removeOnFail: true });
    } catch (error) {
      const { name, message } = error as Error;
      if (name === 'ReplyError') reject(new InputError(`Redis at ${this.link.shown} refused a range: ${message}`));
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
      target.workers.set(served.worker, served.threads);
      target.quietChecks = 0;
      resolve(served);
      return;
    }
    const reason = String(Object(answer).refused ?? 'its answer could not be read');
    if (!target.refusal) this.warn(`A worker refuses ${target.tested.protocol}: ${reason}.`);
    target.refusal ??= { reason, checks: 0 };
    resolve(undefined);
  }

  private check(): void {
    const { shown, options } = this.link;
    this.offlineChecks = options.connection.status === 'ready' ? 0 : this.offlineChecks + 1;
    if (this.offlineChecks === 1) this.warn(`Lost the connection to Redis at ${shown}. Trying again.`);
    if (this.offlineChecks >= OFFLINE_CHECKS)
      this.fail(`Redis at ${shown} is gone. Start it, then carry on with --resume.`);
    if (this.offlineChecks > 0 || this.graceTimer) return;
    for (const target of new Set([...this.offers.values()].map((offer) => offer.target))) this.checkQueue(target);
    // Redis forgets a job when it restarts, and BullMQ drops one whose workers keep dying.
    for (const id of this.offers.keys()) void this.post(id);
  }

  private checkQueue(target: ProtocolQueue): void {
    const { refusal, tested } = target;
    if (refusal && target.workers.size === 0 && ++refusal.checks >= REFUSED_CHECKS) {
      this.fail(`Every worker refuses ${tested.protocol}: ${refusal.reason}. Mend that, then use --resume.`);
    } else if (++target.quietChecks === QUIET_CHECKS) {
      this.warn(`Waiting for a worker: squall worker --queue ${this.link.shown} ${tested.spec.protocol}`);
    }
  }

  private fail(message: string): void {
    for (const { reject } of this.offers.values()) reject(new InputError(message));
  }
}
