/**
 * Plays an edited schedule. A schedule names a message by its ordinal, which an edit may shift; here a message is
 * known by the step that sent it, and its ordinal is worked out afresh.
 */
import type { Cluster } from '../../sim/cluster/cluster.ts';
import type { Envelope } from '../../sim/cluster/envelope.ts';
import { withDueTimers } from '../../sim/drivers/due-timers.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import type { DropCause, MessageName, Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../trial/experiment.ts';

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
}

/** What becomes of a delivery whose message is no longer sent: it goes, or another of its channel stands in. */
export type Rebinding = 'none' | 'newest' | 'oldest';

export interface Played {
  /** The moves that applied. */
  readonly moves: readonly Move[];
  readonly cluster: Cluster;
  /** The steps taken before any healed phase. */
  readonly stepsBeforeSettle: number;
  /** Lines such as `drop` and `give-up`, which are no steps. */
  readonly otherLines: number;
  /** Some delivery lost its message while its channel had others. */
  readonly couldRebind: boolean;
  readonly envelopes: readonly Envelope[];
  /** By message id: the key of the move that sent it. */
  readonly senders: readonly number[];
  /** By key: the time at which the move was made. */
  readonly timesMs: readonly number[];
}

export function movesOf(steps: readonly Step[]): Move[] {
  return steps.filter((step) => step.do !== 'start').map((step, key) => ({ step, key }));
}

/** `starts` holds the `start` lines. */
export function play(
  experiment: Experiment,
  starts: readonly Step[],
  moves: readonly Move[],
  rebinding: Rebinding,
): Played {
  const player = new Player(new Replayer(experiment.layout, { maxSteps: experiment.spec.maxSteps }, starts), rebinding);
  const mayPause = experiment.allows('pause');
  for (const move of moves) {
    if (mayPause) player.take(move);
    else for (const step of withDueTimers(player.cluster, move.step)) player.take(movedAs(move, step));
  }
  return player;
}

/** A timer that falls due before `move` is a move of its own, to which no later one refers. */
function movedAs(move: Move, step: Step): Move {
  const isSameTimer =
    step.do === 'timer' && move.step.do === 'timer' && step.node === move.step.node && step.name === move.step.name;
  return step === move.step || isSameTimer ? { ...move, step } : { step, key: Number.NaN };
}

class Player implements Played {
  readonly moves: Move[] = [];
  readonly cluster: Cluster;
  readonly envelopes: readonly Envelope[];
  readonly senders: number[] = [];
  readonly timesMs: number[] = [];
  stepsBeforeSettle = 0;
  otherLines = 0;
  couldRebind = false;
  private readonly replayer: Replayer;
  private readonly rebinding: Rebinding;
  /** By the key that a move came with: its new key, and the id of the first message that it could have sent. */
  private readonly taken = new Map([[START, { key: START, firstId: 0 }]]);

  constructor(replayer: Replayer, rebinding: Rebinding) {
    this.replayer = replayer;
    this.cluster = replayer.cluster;
    this.envelopes = replayer.envelopes;
    this.rebinding = rebinding;
    this.credit(START);
  }

  take(move: Move): void {
    const key = this.moves.length;
    const bound = this.bind(move, key);
    const [firstId, stepsBefore] = [this.envelopes.length, this.cluster.steps];
    if (!bound || this.replayer.apply(bound.step) !== undefined) return;
    this.moves.push(bound);
    this.timesMs.push(this.cluster.now);
    this.taken.set(move.key, { key, firstId });
    this.credit(key);
    if (bound.step.do !== 'settle') this.stepsBeforeSettle = this.cluster.steps;
    if (bound.step.do === 'settle' || this.cluster.steps === stepsBefore) this.otherLines++;
  }

  private credit(key: number): void {
    while (this.senders.length < this.envelopes.length) this.senders.push(key);
  }

  private bind(move: Move, key: number): Move | undefined {
    const { step } = move;
    if (step.do !== 'deliver' && step.do !== 'drop') return { step, key };
    const envelope =
      move.cause === undefined
        ? this.replayer.sentOn(step)[(step.ordinal ?? 1) - 1]
        : (this.find(move, step) ?? this.standIn(this.replayer.sentOn(step)));
    if (!envelope) return undefined;
    const { id, ordinal } = envelope;
    const cause = this.senders[id]!;
    let nth = 0;
    for (let other = id - 1; this.senders[other] === cause; other--) if (isOn(this.envelopes[other]!, step)) nth++;
    if (step.do === 'drop') return { step: { ...step, ordinal, cause: this.whyLost(envelope) }, key, cause, nth };
    return { step: ordinal === step.ordinal ? step : { ...step, ordinal }, key, cause, nth };
  }

  /** The crash or partition that a message was lost to may have been deleted. */
  private whyLost(envelope: Envelope): DropCause {
    return envelope.to.status === 'crashed' ? 'crash' : this.cluster.cut?.severs(envelope) ? 'partition' : 'loss';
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

  private standIn(channel: readonly Envelope[]): Envelope | undefined {
    this.couldRebind ||= channel.length > 0;
    if (this.rebinding === 'none') return undefined;
    const choices = channel.slice(-STAND_INS).filter((envelope) => !envelope.lost);
    if (this.rebinding === 'newest') choices.reverse();
    return choices.find((envelope) => envelope.deliveries === 0) ?? choices[0];
  }
}

function isOn(envelope: Envelope, { from, to, type }: MessageName): boolean {
  return envelope.to.self === to && envelope.type === type && envelope.from.self === from;
}
