/**
 * For systems of programs. Several operations are under way at once on a quiet network, and a fault falls on one of
 * their messages: between a commit and its answer, say, or while a lock is held. Other operations pass while it stands.
 * A program's steps are costly, so clients act only around a fault's beginning and end, and the time between is free.
 */
import type { Node } from '../../sim/cluster/node.ts';
import { type Exchange, type Interruption, interruptionsOf } from '../faults/interrupt.ts';
import type { Nemesis } from '../nemesis.ts';
import { type Conversation, isPartOf, roleOf } from '../operation-profile.ts';
import { quietMix, type Strategy } from './strategy.ts';

/** No new fault begins once the run has taken the steps of this many operations, or the least number of steps. */
const OPERATIONS = 8;
const FEWEST_STEPS = 120;
/** One run in ten is this many times as long, for bugs that need some history. */
const LONG_RUN = 3;
/** A lease or an expiry that a server keeps sets no timer, so stalls also outlast the lengths that people choose. */
const USUAL_LEASES_MS = [250, 500, 1000, 2000, 5000, 10_000, 30_000, 60_000];
/** A stall is as long as a deadline times one of these. The longest outlast a few retries. */
const SHARES_OF_DEADLINE = [0.8, 0.8, 1.2, 1.2, 2, 4];
/** Clients leave it to the strategy when to ask, by resting for up to this long. */
const REST_MS = 600_000;
const LONGEST_BEAT_MS = 1000;
/** Clients ask this often in quick succession, and then ever more slowly, since a fault may wait for background work. */
const QUICK_PROMPTS = 3;
const MOST_PROMPTS = 9;
/** This ends the run of a system that takes hardly any steps. */
const MOST_ROUNDS = 30;

/** A fault that is about to strike. */
interface Aim {
  /** Default: any. */
  readonly conversation: Conversation | undefined;
  /** How many of those messages it first lets pass. */
  passes: number;
  strike(exchange: Exchange): number | undefined;
}

export const midway: Strategy = {
  name: 'midway',
  drawMix(random, profile) {
    const { deadlinesMs, operation } = profile;
    const beatMs = Math.min(deadlinesMs[0]!, LONGEST_BEAT_MS);
    // An operation must usually meet its deadline.
    const slowestMs = Math.max(2, Math.floor(deadlinesMs[0]! / (2 * operation.durationMs)));
    return {
      ...quietMix('midway', random, profile),
      beatMs,
      durationMs: REST_MS,
      delayMs: Math.min(random.pick([2, 4, 10]), slowestMs),
      exposure: random.pick([0, 0, 0.3]),
      outageMs: Math.ceil(beatMs / 20),
    };
  },
  mostSteps: 1200,
  aims: ['kill', 'deploy'],
  start(nemesis) {
    const { random, profile } = nemesis;
    new Midway(nemesis).start();
    return {
      crowd: 'many',
      thinkMs: REST_MS,
      patienceMs: random.pick([8 * profile.deadlinesMs.at(-1)!, REST_MS]),
      routing: 'any',
      usesOneKey: random.chance(0.7),
    };
  },
};

class Midway {
  private readonly nemesis: Nemesis;
  private readonly interruptions: readonly Interruption[];
  /** How long an operation takes on this run's network. */
  private readonly operationMs: number;
  /** How many steps the rounds may take. */
  private readonly budget: number;
  private aim: Aim | undefined = undefined;
  private lastStep = Infinity;
  private rounds = 0;

  constructor(nemesis: Nemesis) {
    const { mix, profile, random } = nemesis;
    const { durationMs, steps } = profile.operation;
    this.nemesis = nemesis;
    this.interruptions = interruptionsOf(nemesis);
    this.operationMs = durationMs + Math.ceil((Math.min(durationMs, 2 * steps) * (mix.delayMs - 1)) / 2);
    this.budget = Math.max(FEWEST_STEPS, OPERATIONS * steps) * (random.chance(0.1) ? LONG_RUN : 1);
  }

  start(): void {
    const { random, scheduler, cluster, traffic, profile } = this.nemesis;
    traffic.onExchange((from, to) => this.intercept(from, to));
    scheduler.after(random.chance(0.1) ? 0 : profile.operation.readyMs, () => {
      this.lastStep = cluster.steps + this.budget;
      this.beginRound();
    });
  }

  private intercept(from: Node, to: Node | undefined): number | undefined {
    const { aim } = this;
    if (!aim || (aim.conversation && !isPartOf(aim.conversation, from, to)) || aim.passes-- > 0) return undefined;
    this.aim = undefined;
    const known = this.nemesis.profile.operation.conversations.find((one) => isPartOf(one, from, to));
    const isRequest = known && known.caller !== known.callee ? known.caller === roleOf(from) : undefined;
    return aim.strike({ from, to, isRequest });
  }

  /** Each conversation is as likely as another, so that a rare call to a provider is not lost among queries. */
  private takeAim(strike: Aim['strike']): Aim {
    const { random, profile } = this.nemesis;
    const { conversations, steps } = profile.operation;
    const conversation = random.chance(0.75) ? random.pick(conversations) : undefined;
    // Operations that begin together all send their first messages before any sends its last, such as a commit.
    const passes = Math.floor((0.5 + 3.5 * random.fraction()) * (conversation?.messages ?? steps));
    this.aim = { conversation, passes, strike };
    return this.aim;
  }

  /** Keeps the clients busy until a fault has struck a message. */
  private beginRound(): void {
    const { random, scheduler } = this.nemesis;
    const aim = this.takeAim((exchange) => this.strikeFirst(exchange));
    this.rounds++;
    const keepBusy = (prompts: number): void => {
      if (this.aim !== aim) return;
      if (prompts === MOST_PROMPTS) {
        this.endRound();
        return;
      }
      this.prompt();
      const longestMs = 2 * this.operationMs * 3 ** Math.max(0, prompts + 1 - QUICK_PROMPTS);
      scheduler.after(random.between(1, longestMs), keepBusy, prompts + 1);
    };
    keepBusy(0);
  }

  /** If the length of the fault phase is pinned, rounds go on after the strategy has finished, at a slower pace. */
  private endRound(): void {
    const { random, cluster, isFinished } = this.nemesis;
    this.aim = undefined;
    if (isFinished) this.nemesis.afterBeats(2, 8, () => this.beginRound());
    else if (cluster.steps < this.lastStep && this.rounds < MOST_ROUNDS) this.beginRound();
    else
      this.linger(cluster.now + (random.chance(0.5) ? 1.1 * USUAL_LEASES_MS.at(-1)! : 0), cluster.steps + this.budget);
  }

  /** Lets time pass, in which leases run out and workers take up what a fault left. The healed phase would not wait. */
  private linger(endMs: number, lastStep: number): void {
    const { cluster, scheduler } = this.nemesis;
    if (cluster.now < endMs && cluster.steps < lastStep)
      scheduler.after(USUAL_LEASES_MS[0]!, () => this.linger(endMs, lastStep));
    else {
      this.nemesis.finish();
      this.endRound();
    }
  }

  /** Strikes, has other operations pass while the fault stands, and ends the round once it is over. */
  private strikeFirst(exchange: Exchange): number | undefined {
    const { random, scheduler } = this.nemesis;
    const { operationMs } = this;
    const { fate, lengthMs } = this.strike(exchange);
    const lateMs = lengthMs - random.between(operationMs, 2 * operationMs);
    const momentsMs = lateMs <= 0 ? [0] : random.pick([[lateMs], [lateMs, lateMs], [0, lateMs]]);
    for (const momentMs of momentsMs) scheduler.after(momentMs, () => this.prompt(exchange));
    // A second fault falls on the recovery from the first, or on those who take over.
    if (random.chance(0.2)) this.takeAim((next) => this.strike(next).fate);
    scheduler.after(lengthMs + random.between(1, 2 * operationMs), () => this.endRound());
    return fate;
  }

  private strike(exchange: Exchange): { fate: number | undefined; lengthMs: number } {
    const possible = this.interruptions.filter((interruption) => interruption.weight(exchange) > 0);
    if (possible.length === 0) return { fate: undefined, lengthMs: this.operationMs };
    const interruption = this.nemesis.random.weighted(possible, (one) => one.weight(exchange));
    const lengthMs = this.drawLengthMs(interruption);
    return { fate: interruption.strike(exchange, lengthMs), lengthMs };
  }

  /** A fault is just long enough for another operation to overtake, or is on the scale of a deadline or a lease. */
  private drawLengthMs({ isSudden }: Interruption): number {
    const { random, profile } = this.nemesis;
    const { operationMs } = this;
    if (random.chance(isSudden ? 0.7 : 0.15)) return random.between(isSudden ? 1 : operationMs, 4 * operationMs);
    if (random.chance(0.3)) return Math.ceil(1.1 * random.pick(USUAL_LEASES_MS)) + 2 * operationMs;
    // What outlasts a long deadline outlasts the shorter ones too.
    const deadlineMs = random.weighted(profile.deadlinesMs, Math.sqrt);
    return Math.ceil(deadlineMs * random.pick(SHARES_OF_DEADLINE));
  }

  /** Sends idle clients to a server, and by choice to one that has no part in the exchange that was struck. */
  private prompt(struck?: Exchange): void {
    const { random, cluster, profile } = this.nemesis;
    const running = cluster.nodes.filter(
      ({ self, status }) => status === 'running' && profile.operation.servers.includes(self),
    );
    if (running.length === 0) return;
    this.nemesis.promptClients(
      random.weighted(running, (node) => (node === struck?.from || node === struck?.to ? 1 : 6)),
    );
  }
}
