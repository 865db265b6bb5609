/**
 * Plays an edited schedule. A schedule names a message by its ordinal, which an edit may shift; here a message is
 * known by the step that sent it, and its ordinal is worked out afresh.
 */
import type { TimerPurpose } from '../../sim/api/hosting.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import { LegalReplayer } from '../../sim/drivers/legal-replayer.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import type { HealingOptions } from '../../sim/healing/healed-phase.ts';
import type { Reason } from '../../sim/legal/ruled-out.ts';
import type { Envelope } from '../../sim/network/envelope.ts';
import type { MessageName, Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';

/** The key of the nodes' start, which may send messages too. */
export const START = -1;
/** How many of a channel's latest messages may stand in for one that is gone. */
const STAND_INS = 16;

export interface Move {
  readonly step: Step;
  /** Its place in the schedule that was last played. Edits leave it as it is. */
  readonly key: number;
  /** The key of the move that sent its message. Without one, the step's ordinal names the message. */
  readonly cause?: number;
  /** How many messages that move had already sent on the same channel. */
  readonly nth?: number;
  /** When it was last played. */
  readonly playedAtMs?: number;
  /** Who had set the timer that it fired. */
  readonly timer?: TimerPurpose;
  /** The connection of its message. */
  readonly stream?: string;
  /** How many lines the history had after it. */
  readonly lines?: number;
}

/** What becomes of a delivery whose message is no longer sent: it goes, or another of its channel stands in. */
export type Rebinding = 'none' | 'newest' | 'oldest';

interface PlayOptions {
  /** The `start` lines. */
  readonly starts: readonly Step[];
  readonly rebinding: Rebinding;
  readonly healing: HealingOptions;
}

export function movesOf(steps: readonly Step[]): Move[] {
  return steps.filter((step) => step.do !== 'start').map((step, key) => ({ step, key }));
}

/** A move that has been made: its new key, and the id of the first message that it could have sent. */
interface Taken {
  readonly key: number;
  readonly firstId: number;
}

/** The run of a list of moves, which it plays as it is made. */
export class EditedReplay {
  /** The moves that applied. */
  readonly moves: Move[] = [];
  readonly cluster: Cluster;
  /** Why no seed could take some of its steps. */
  readonly illegal: Reason[] = [];
  stepsBeforeHealing = 0;
  /** How many lines were no steps, such as `drop` and `give-up`. */
  otherLines = 0;
  /** The most messages that could have stood in for one that a delivery lost. */
  standIns = 0;
  /** Whether the assumptions brought in something unasked, so that playing `moves` may not give quite this run. */
  wasRepaired = false;
  private readonly envelopes: readonly Envelope[];
  /** By message id: the key of the move that sent it. */
  private readonly senders: number[] = [];
  private readonly replayer: Replayer;
  private readonly follow: (step: Step) => Reason | undefined;
  private readonly rebinding: Rebinding;
  /** The moves that have been made, by the key that each came with. */
  private readonly taken = new Map<number, Taken>([[START, { key: START, firstId: 0 }]]);
  /** Deliveries that the assumptions required. A later move that names one of them stands for it. */
  private readonly added = new Map<Envelope | undefined, Taken>();
  private stepsSeen = 0;
  private losses = 0;

  constructor({ layout, assumptions, spec }: Experiment, moves: readonly Move[], options: PlayOptions) {
    const { starts, rebinding, healing } = options;
    this.replayer = new Replayer(layout, { maxSteps: spec.maxSteps, assumptions, ...healing }, starts);
    this.cluster = this.replayer.cluster;
    this.envelopes = this.replayer.envelopes;
    this.rebinding = rebinding;
    this.credit(START);
    const legal = new LegalReplayer(this.replayer, {
      added: (step) => {
        this.wasRepaired = true;
        const taken = this.keep(this.bind({ step, key: Number.NaN })!);
        if (step.do === 'deliver') this.added.set(this.named(step), taken);
      },
      lost: () => this.losses++,
      illegal: (reason) => this.illegal.push(reason),
    });
    this.follow = spec.asWritten ? (step) => legal.followAsWritten(step) : (step) => legal.follow(step);
    for (const move of moves) this.take(move);
  }

  /** Goes on into a healed phase, which is not added to `moves`. */
  runHealedPhase(settle: Step): void {
    this.replayer.apply(settle);
  }

  private take(move: Move): void {
    const bound = this.bind(move);
    if (!bound) return;
    const { losses } = this;
    if (this.follow(bound.step) === undefined) {
      this.taken.set(move.key, this.keep(bound));
      return;
    }
    this.wasRepaired ||= this.losses > losses;
    const earlier = bound.step.do === 'deliver' ? this.added.get(this.named(bound.step)) : undefined;
    if (earlier) this.taken.set(move.key, earlier);
  }

  /** Notes a move that has just been made. */
  private keep(move: Omit<Move, 'key'>): Taken {
    const { steps, now, history } = this.cluster;
    const taken = { key: this.moves.length, firstId: this.senders.length };
    const { step, cause, nth, stream } = move;
    const timer = step.do === 'timer' ? this.replayer.lastFired?.purpose : undefined;
    this.moves.push({ step, key: taken.key, cause, nth, stream, playedAtMs: now, timer, lines: history.length });
    this.credit(taken.key);
    if (move.step.do !== 'settle') this.stepsBeforeHealing = steps;
    if (move.step.do === 'settle' || steps === this.stepsSeen) this.otherLines++;
    this.stepsSeen = steps;
    return taken;
  }

  private credit(key: number): void {
    while (this.senders.length < this.envelopes.length) this.senders.push(key);
  }

  private bind(move: Move): Omit<Move, 'key'> | undefined {
    const { step } = move;
    if (step.do === 'timer') return { step: this.withLikeTimer(step, move.timer) };
    if (step.do !== 'deliver' && step.do !== 'drop') return { step };
    const envelope =
      move.cause === undefined
        ? this.named(step)
        : (this.find(move, step) ?? this.afterOpening(move, step) ?? this.standIn(this.replayer.sentOn(step)));
    if (!envelope) return undefined;
    const { id, ordinal, stream } = envelope;
    const cause = this.senders[id]!;
    let nth = 0;
    for (let other = id - 1; this.senders[other] === cause; other--) if (isOn(this.envelopes[other]!, step)) nth++;
    // The crash or partition that a message was lost to may have been deleted.
    if (step.do === 'drop')
      return {
        step: { ...step, ordinal, cause: this.cluster.transportOf(envelope).causeOfLoss(envelope) },
        cause,
        nth,
        stream,
      };
    return { step: ordinal === step.ordinal ? step : { ...step, ordinal }, cause, nth, stream };
  }

  private named(name: MessageName): Envelope | undefined {
    return this.replayer.sentOn(name)[(name.ordinal ?? 1) - 1];
  }

  private find({ cause, nth = 0 }: Move, channel: MessageName): Envelope | undefined {
    const sender = this.taken.get(cause!);
    if (!sender) return undefined;
    let passed = 0;
    for (let id = sender.firstId; this.senders[id] === sender.key; id++) {
      if (isOn(this.envelopes[id]!, channel) && passed++ === nth) return this.envelopes[id];
    }
    return undefined;
  }

  /**
   * An operation may have used a connection that a deleted one had opened, and must now open its own. This makes the
   * round trip that opens it, and returns the segment that then follows.
   */
  private afterOpening(move: Move, channel: MessageName): Envelope | undefined {
    const sender = move.stream === undefined ? undefined : this.taken.get(move.cause!);
    if (!sender) return undefined;
    const isOpening = ({ id, stream, from, to }: Envelope): boolean =>
      this.senders[id] === sender.key &&
      from.self === channel.from &&
      to.self === channel.to &&
      stream !== undefined &&
      this.envelopes.find((other) => other.stream === stream)!.id === id;
    let next = this.envelopes.slice(sender.firstId).find((one) => one.deliveries === 0 && isOpening(one));
    for (let leg = 0; leg < 2 && next; leg++) {
      const { from, to, type, ordinal, stream } = next;
      const sent = this.envelopes.length;
      this.take({ step: { do: 'deliver', from: from.self, to: to.self, type, ordinal }, key: Number.NaN });
      next = this.envelopes.slice(sent).find((one) => one.stream === stream);
    }
    return next && isOn(next, channel) ? next : undefined;
  }

  /** A program's timer is named for its length, so one of a random length has another name once its draw has changed. */
  private withLikeTimer(step: Extract<Step, { do: 'timer' }>, was: TimerPurpose | undefined): Step {
    const timers = was?.kind === 'program' ? this.cluster.find(step.node)?.timers : undefined;
    if (was?.kind !== 'program' || !timers || timers.some(({ name }) => name === step.name)) return step;
    const like = timers.find(
      ({ purpose }) =>
        purpose.kind === 'program' && purpose.lengthMs < 2 * was.lengthMs && was.lengthMs < 2 * purpose.lengthMs,
    );
    return like ? { ...step, name: like.name } : step;
  }

  private standIn(channel: readonly Envelope[]): Envelope | undefined {
    // A connection repeats nothing.
    const choices = channel
      .slice(-STAND_INS)
      .filter(({ lost, stream, deliveries }) => !lost && (stream === undefined || deliveries === 0));
    this.standIns = Math.max(this.standIns, choices.length);
    if (this.rebinding === 'none') return undefined;
    if (this.rebinding === 'newest') choices.reverse();
    return choices.find((envelope) => envelope.deliveries === 0) ?? choices[0];
  }
}

function isOn(envelope: Envelope, { from, to, type }: MessageName): boolean {
  return envelope.to.self === to && envelope.type === type && envelope.from.self === from;
}
