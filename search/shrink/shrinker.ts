import type { Violation } from '../../history/verdict.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import { STEPPED_FAULTS } from '../../sim/cluster/fault-counts.ts';
import type { Reason } from '../../sim/legal/ruled-out.ts';
import { type Step, withoutTime } from '../../sim/recording/schedule.ts';
import { type Experiment, following, lightly } from '../../trial/experiment.ts';
import { judge, needsHealing, replayTrial, type Trial } from '../../trial/trial.ts';
import { EditedReplay, type Move, movesOf, type Rebinding } from './edited-replay.ts';
import { isSameFailure, targetOf } from './target.ts';

/** Starting a cluster and judging it cost about as much as this many steps. */
const STEPS_A_PLAY = 20;
/** Starting hosted programs and putting their contexts back cost about as much as this many steps. */
const STEPS_A_HOSTED_PLAY = 1000;

/** How often a schedule to which steps had to be added is played again, until it needs no more. */
const MOST_REPAIRS = 3;

/** A schedule that fails in the same way as the original. */
interface Failing {
  readonly moves: readonly Move[];
  /** The number of its steps, plus that of its lines which are not steps, such as `drop`. */
  readonly size: number;
  /** Of two schedules of one size, the one with fewer faults is easier to follow. */
  readonly faults: number;
}

interface Tried {
  readonly found: Failing | undefined;
  readonly couldRebind: boolean;
}

/** A part of the search. It yields after each replay, so that whoever runs it can stop. */
export type Pass<Result = void> = Generator<void, Result, void>;

/** Tries edits of a failing schedule, and keeps the best. */
export class Shrinker {
  readonly experiment: Experiment;
  readonly target: Violation;
  readonly original: Trial;
  best: Failing;
  /** The steps replayed so far. */
  work = 0;
  replays = 0;
  /** Whether any node has asked the time, so that a step may matter only for the time that it lets pass. */
  readsClock = false;
  /** The run of the last play, which is over once the next begins. */
  private latest: Cluster | undefined;
  private readonly starts: readonly Step[];
  private readonly first: Failing;
  /** A schedule that a person wrote may have illegal steps. No edit may bring in others. */
  private readonly excused: ReadonlySet<string>;
  /** Edits are judged at the healed phase's deadline, for speed, until one proves to have been judged too soon. */
  private skipsGracePeriod = true;

  constructor(experiment: Experiment, steps: readonly Step[], property?: string) {
    this.original = replayTrial(experiment, steps);
    this.target = targetOf(this.original, property);
    const current = steps.map((step): Step => (step.do === 'settle' ? { ...step, version: undefined } : step));
    const legal = following(experiment, false);
    const canBeLegal = !experiment.spec.asWritten || this.isTarget(replayTrial(legal, current));
    this.experiment = canBeLegal ? legal : experiment;
    this.starts = steps.filter((step) => step.do === 'start');
    const { failing, illegal } = this.firstPlay(canBeLegal ? current : steps);
    this.first = this.best = failing;
    this.excused = new Set(illegal.map(({ text }) => text));
  }

  /** The best schedule so far. */
  get steps(): Step[] {
    return [...this.starts, ...this.best.moves.map(({ step }) => step)];
  }

  /** Judges a run that a pass has made by itself, and counts its work. */
  isFailing(cluster: Cluster): boolean {
    this.replays++;
    this.work += STEPS_A_HOSTED_PLAY + cluster.steps;
    return this.isTarget(judge(this.experiment, cluster));
  }

  /** Tries `moves` as they are, then with other messages in place of those that are gone. Returns whether it kept one. */
  *improve(moves: readonly Move[]): Pass<boolean> {
    for (const rebinding of ['none', 'newest', 'oldest'] as const) {
      const { found, couldRebind } = this.tryEdit(moves, rebinding, this.best.size);
      const isBetter = this.offer(found);
      yield;
      if (isBetter || !couldRebind) return isBetter;
    }
    return false;
  }

  /** Keeps `moves` if they still fail and are no longer than the best. This is for edits that only tidy. */
  *normalize(moves: readonly Move[]): Pass<boolean> {
    const found = this.attempt(moves, 'none', this.best.size);
    const isKept = found !== undefined && !isSmaller(this.best, found);
    if (isKept) this.best = found;
    yield;
    return isKept;
  }

  normalizeEach(edit: (step: Step) => Step): Pass<boolean> {
    return this.normalize(this.best.moves.map((move) => ({ ...move, step: edit(move.step) })));
  }

  attempt(moves: readonly Move[], rebinding: Rebinding, largestSize: number): Failing | undefined {
    return this.tryEdit(moves, rebinding, largestSize).found;
  }

  offer(found: Failing | undefined): boolean {
    if (!found || !isSmaller(found, this.best)) return false;
    this.best = found;
    return true;
  }

  /** What a run folder would hold for `steps`: every time, draw and ordinal written out. */
  recorded(steps: readonly Step[], listsHealedSteps = false): Step[] {
    const lines: Step[] = [];
    const { skipsGracePeriod } = this;
    replayTrial(
      this.experiment,
      steps,
      { schedule: (step) => lines.push(step), listsHealedSteps },
      { skipsGracePeriod },
    );
    return lines;
  }

  isTarget({ violations }: Pick<Trial, 'violations'>): boolean {
    return violations.some((violation) => isSameFailure(this.target, violation));
  }

  /** Starts again if the best schedule fails only for want of a grace period. Returns whether it did. */
  restartWithGracePeriod(): boolean {
    if (!this.skipsGracePeriod || this.isTarget(replayTrial(this.experiment, this.steps))) return false;
    this.skipsGracePeriod = false;
    this.best = this.first;
    return true;
  }

  /**
   * Only a liveness violation needs its healed phase whole. For any other, those steps can go one by one. Either way
   * the line `calm` is best left out, since it promises a perfect network that edits after it would not keep.
   */
  private firstPlay(steps: readonly Step[]): { failing: Failing; illegal: readonly Reason[] } {
    const whole = this.recorded(steps);
    const calmAt = whole.findIndex((step) => step.do === 'calm');
    const healed =
      calmAt < 0 ? [] : [[...whole.slice(0, calmAt), ...whole.filter((step) => step.do === 'settle').map(withoutTime)]];
    const listed =
      this.target.kind === 'liveness'
        ? []
        : [this.recorded(steps, true).filter((step) => step.do !== 'settle' && step.do !== 'calm')];
    for (const form of [...listed, ...healed]) {
      const played = this.play(movesOf(form), 'none');
      const failing = this.measure(played);
      if (played.cluster.steps <= this.original.steps && this.fails(played))
        return { failing, illegal: played.illegal };
    }
    const played = this.play(movesOf(whole), 'none');
    return { failing: this.measure(played), illegal: played.illegal };
  }

  /** Most edits lose the failure, and light guards are enough to see that, unless it may be a guard's own. */
  private tryEdit(moves: readonly Move[], rebinding: Rebinding, largestSize: number): Tried {
    const tryOn = (experiment: Experiment): Tried => {
      const played = this.play(moves, rebinding, experiment);
      return { found: this.failing(played, largestSize), couldRebind: played.couldRebind };
    };
    const { experiment, work, replays } = this;
    if (!experiment.guards) return tryOn(experiment);
    const light = this.target.property === 'exception' ? undefined : lightly(experiment, tryOn);
    if (light && !light.found) return light;
    // An edit counts once, so that the guards do not move the point at which a limit on work stops the search.
    [this.work, this.replays] = [work, replays];
    return experiment.guards.during(() => tryOn(experiment));
  }

  private play(moves: readonly Move[], rebinding: Rebinding, experiment = this.experiment): EditedReplay {
    const { starts, skipsGracePeriod } = this;
    this.latest?.release();
    const played = new EditedReplay(experiment, moves, { starts, rebinding, skipsGracePeriod });
    this.latest = played.cluster;
    this.replays++;
    this.readsClock ||= played.cluster.nodes.some((node) => node.readsClock);
    this.work += experiment.layout.hasHostedActors ? STEPS_A_HOSTED_PLAY : STEPS_A_PLAY;
    this.work += Math.max(moves.length, played.cluster.steps);
    return played;
  }

  private failing(played: EditedReplay, largestSize: number, repairs = MOST_REPAIRS): Failing | undefined {
    const found = this.measure(played);
    const isShortEnough = found.size <= largestSize && played.cluster.steps <= this.mostSteps;
    if (!isShortEnough || !played.illegal.every((reason) => this.isExcused(reason)) || !this.fails(played))
      return undefined;
    if (!played.wasRepaired) return found;
    return repairs > 0 ? this.failing(this.play(played.moves, 'none'), largestSize, repairs - 1) : undefined;
  }

  private get mostSteps(): number {
    return Math.max(this.original.steps, this.first.size);
  }

  /** The reasons for steps that are out of order name times and nodes, which any edit changes. */
  private isExcused({ kind, text }: Reason): boolean {
    return this.excused.has(text) || (this.experiment.spec.asWritten === true && kind === 'out-of-order');
  }

  /** A user's checker may only be impatient, so its objection must also outlast a healed phase. */
  private fails(played: EditedReplay): boolean {
    const { cluster } = played;
    if (!this.isTarget(judge(this.experiment, cluster))) return false;
    if (this.experiment.spec.asWritten || this.target.kind === 'safety' || !needsHealing(cluster)) return true;
    const { steps } = cluster;
    played.runHealedPhase();
    this.work += cluster.steps - steps;
    return this.isTarget(judge(this.experiment, cluster));
  }

  /** A healed phase that the violation needs is never cut, so its steps do not count. */
  private measure({ moves, cluster, stepsBeforeHealing, otherLines, illegal }: EditedReplay): Failing {
    const steps = cluster.halt || this.target.kind === 'safety' ? cluster.steps : stepsBeforeHealing;
    const faults = STEPPED_FAULTS.reduce((sum, name) => sum + (cluster.faults[name] ?? 0), illegal.length);
    return { moves, size: steps + otherLines, faults };
  }
}

function isSmaller(a: Failing, b: Failing): boolean {
  return a.size < b.size || (a.size === b.size && a.faults < b.faults);
}
