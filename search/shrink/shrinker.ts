import { isLiveness, type Violation } from '../../history/verdict.ts';
import { hostedSource } from '../../programs/maelstrom/load.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../trial/experiment.ts';
import { judge, replayTrial, type Trial } from '../trial/trial.ts';
import { type Move, movesOf, type Played, play, type Rebinding } from './edited-replay.ts';
import { faultModel } from './fault-model.ts';
import { isSameFailure, targetOf } from './target.ts';

/** Starting a cluster and judging it cost about as much as this many steps. */
const STEPS_A_PLAY = 20;
/** The same for Maelstrom programs, each of which starts in a new context. */
const STEPS_A_HOSTED_PLAY = 1000;

/** A schedule that fails in the same way as the original. */
export interface Failing {
  readonly moves: readonly Move[];
  /** The number of its steps, plus that of its lines which are not steps, such as `drop`. */
  readonly size: number;
  /** Of two schedules of one size, the one with fewer faults is easier to follow. */
  readonly faults: number;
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
  private readonly starts: readonly Step[];
  private readonly isPossible: (played: Played) => boolean;

  constructor(experiment: Experiment, steps: readonly Step[], property?: string) {
    this.experiment = experiment;
    this.original = replayTrial(experiment, steps);
    this.target = targetOf(this.original, property);
    this.starts = steps.filter((step) => step.do === 'start');
    const played = this.firstPlay(steps);
    this.best = this.measure(played);
    this.isPossible = faultModel(experiment, played);
  }

  /** The best schedule so far. */
  get steps(): Step[] {
    return [...this.starts, ...this.best.moves.map(({ step }) => step)];
  }

  /** Tries `moves` as they are, then with other messages in place of those that are gone. True if `best` improved. */
  *improve(moves: readonly Move[]): Pass<boolean> {
    for (const rebinding of ['none', 'newest', 'oldest'] as const) {
      const played = this.play(moves, rebinding);
      const isBetter = this.offer(this.failing(played, this.best.size));
      yield;
      if (isBetter || !played.couldRebind) return isBetter;
    }
    return false;
  }

  /** Keeps `moves` if they still fail and are no longer than the best. This is for edits that only tidy. */
  *adopt(moves: readonly Move[]): Pass<boolean> {
    const found = this.attempt(moves, 'none', this.best.size);
    const isAdopted = found !== undefined && !isSmaller(this.best, found);
    if (isAdopted) this.best = found;
    yield;
    return isAdopted;
  }

  adoptEach(edit: (step: Step) => Step): Pass<boolean> {
    return this.adopt(this.best.moves.map((move) => ({ ...move, step: edit(move.step) })));
  }

  attempt(moves: readonly Move[], rebinding: Rebinding, largestSize: number): Failing | undefined {
    return this.failing(this.play(moves, rebinding), largestSize);
  }

  offer(found: Failing | undefined): boolean {
    if (!found || !isSmaller(found, this.best)) return false;
    this.best = found;
    return true;
  }

  /** What a run folder would hold for `steps`: every time, draw and ordinal written out. */
  recorded(steps: readonly Step[], listsHealedSteps = false): Step[] {
    const lines: Step[] = [];
    replayTrial(this.experiment, steps, { schedule: (step) => lines.push(step), listsHealedSteps });
    return lines;
  }

  /** Only a liveness violation needs its healed phase whole. For any other, those steps can go one by one. */
  private firstPlay(steps: readonly Step[]): Played {
    if (!isLiveness(this.target.property)) {
      const spelledOut = this.recorded(steps, true).filter((step) => step.do !== 'settle');
      const played = this.play(movesOf(spelledOut), 'none');
      if (this.fails(played)) return played;
    }
    return this.play(movesOf(steps), 'none');
  }

  private play(moves: readonly Move[], rebinding: Rebinding): Played {
    const played = play(this.experiment, this.starts, moves, rebinding);
    this.replays++;
    this.work += hostedSource(this.experiment.protocol) ? STEPS_A_HOSTED_PLAY : STEPS_A_PLAY;
    this.work += Math.max(moves.length, played.cluster.steps);
    return played;
  }

  private failing(played: Played, largestSize: number): Failing | undefined {
    const found = this.measure(played);
    const isShortEnough = found.size <= largestSize && played.cluster.steps <= this.original.steps;
    return isShortEnough && this.fails(played) && this.isPossible(played) ? found : undefined;
  }

  private fails({ cluster }: Played): boolean {
    const { violations } = judge(this.experiment, cluster, undefined, []);
    return violations.some((violation) => isSameFailure(this.target, violation));
  }

  /** The healed phase of a liveness violation is never cut, so its steps do not count. */
  private measure({ moves, cluster, stepsBeforeSettle, otherLines }: Played): Failing {
    const steps = isLiveness(this.target.property) ? stepsBeforeSettle : cluster.steps;
    const { duplicate, crash, pause, clock, partition } = cluster.faults;
    return { moves, size: steps + otherLines, faults: duplicate + crash + pause + clock + partition };
  }
}

function isSmaller(a: Failing, b: Failing): boolean {
  return a.size < b.size || (a.size === b.size && a.faults < b.faults);
}
