import { createHash } from 'node:crypto';
import type { Violation } from '../../history/verdict.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import { STEPPED_FAULTS } from '../../sim/cluster/fault-counts.ts';
import type { HealingOptions } from '../../sim/healing/healed-phase.ts';
import type { Reason } from '../../sim/legal/ruled-out.ts';
import { type Step, withoutTime } from '../../sim/recording/schedule.ts';
import { type Experiment, lightly } from '../../trial/experiment.ts';
import type { Evidence } from './causes.ts';
import { EditedReplay, type Move, movesOf, type Rebinding, START } from './edited-replay.ts';
import { type Original, recordReplay } from './original.ts';
import { plainDraw } from './prompt-replay.ts';
import { outlastingProof, type Proof, plainProof } from './proof.ts';

/** Starting a cluster and judging it cost about as much as this many steps. */
const STEPS_A_PLAY = 20;
/** Starting hosted programs and putting their contexts back cost about as much as this many steps. */
const STEPS_A_HOSTED_PLAY = 1000;

/** How often a schedule to which steps had to be added is played again, until it needs no more. */
const MOST_REPAIRS = 3;

/** For speed, edits get a healed phase that is cut short, until one proves to have been judged too soon. */
const BRIEF: HealingOptions = { skipsGracePeriod: true, timeoutsAllowed: 8 };
const TO_DEADLINE: HealingOptions = { skipsGracePeriod: true };
const WHOLE: HealingOptions = {};

/** A schedule that fails in the same way as the original. */
interface Failing {
  readonly moves: readonly Move[];
  /** The number of its steps, plus that of its lines which are not steps, such as `drop`. */
  readonly size: number;
  /** Of two schedules of one size, the one with fewer faults is easier to follow. */
  readonly faults: number;
  readonly evidence: Evidence;
}

interface Tried {
  readonly found: Failing | undefined;
  readonly standIns: number;
}

/** A part of the search. It yields after each replay, so that whoever runs it can stop. */
export type Pass<Result = void> = Generator<void, Result, void>;

/** Tries edits of a failing schedule, and keeps the best. */
export class Shrinker {
  readonly experiment: Experiment;
  readonly target: Violation;
  readonly original: Original;
  best: Failing;
  /** The steps replayed so far. */
  work = 0;
  replays = 0;
  /** Whether any node has asked the time, so that a step may matter only for the time that it lets pass. */
  readsClock = false;
  proof: Proof;
  /** The run of the last play, which is over once the next begins. */
  private latest: Cluster | undefined;
  private readonly starts: readonly Step[];
  private first: Failing;
  /** The best schedule that is known to fail at the true deadline. */
  private checkpoint: Failing;
  /** A schedule that a person wrote may have illegal steps. No edit may bring in others. */
  private excused: ReadonlySet<string> = new Set();
  private healing = TO_DEADLINE;
  /** The edits that lost the failure, where a replay costs more than remembering it. Each has its `standIns`. */
  private readonly inVain = new Map<string, number>();

  constructor(original: Original) {
    const { experiment, target, steps, trial } = original;
    this.original = original;
    this.experiment = experiment;
    this.target = target;
    this.proof = plainProof(experiment, target);
    this.starts = steps.filter((step) => step.do === 'start');
    const evidence = { requests: [], endings: [] };
    this.first = this.checkpoint = this.best = { moves: movesOf(steps), size: trial.steps, faults: 0, evidence };
  }

  /** The best schedule so far. */
  get steps(): Step[] {
    return [...this.starts, ...this.best.moves.map(({ step }) => step), ...this.proof.ending];
  }

  /** Whether the best schedule is still the one that was given. */
  get isUnchanged(): boolean {
    return this.best === this.first;
  }

  /**
   * Chooses the form in which the run is edited. Only a liveness violation needs its healed phase whole. For any other,
   * those steps can go one by one. Either way the line `calm` is best left out, since it promises a perfect network
   * that edits after it would not keep.
   */
  *begin(): Pass {
    const { experiment, target, proof: plain } = this;
    const { steps, trial } = this.original;
    const settle = steps.find((step) => step.do === 'settle');
    const calmAt = steps.findIndex((step) => step.do === 'calm');
    if (target.kind !== 'liveness') {
      const isListed = !settle || (calmAt >= 0 && trial.steps <= steps.length);
      const all = isListed ? steps : recordReplay(experiment, steps, this.healing, true).steps;
      const listed = all.filter((step) => step.do !== 'settle' && step.do !== 'calm');
      yield;
      const mayOutlast = target.kind === undefined && !experiment.spec.asWritten;
      for (const proof of mayOutlast ? [plain, outlastingProof(target, settle?.seed)] : [plain]) {
        if (yield* this.beginWith(listed, proof)) return;
      }
    }
    const healed = [...steps.slice(0, calmAt), ...(settle ? [withoutTime(settle)] : [])];
    if (calmAt >= 0 && (yield* this.beginWith(healed, plain))) return;
    const played = this.play(movesOf(steps), 'none');
    this.adopt({ ...this.measure(played), evidence: plain.check(played) ?? this.best.evidence }, played);
    yield;
  }

  /** Counts the work of a run that a pass has made by itself. */
  count({ steps }: Cluster): void {
    this.replays++;
    this.work += STEPS_A_HOSTED_PLAY + steps;
  }

  /** Tries `moves` as they are, then with other messages in place of those that are gone. Returns whether it kept one. */
  *improve(moves: readonly Move[]): Pass<boolean> {
    for (const [tried, rebinding] of (['none', 'newest', 'oldest'] as const).entries()) {
      const name = this.experiment.layout.hasHostedActors ? nameOf(moves, rebinding) : undefined;
      let standIns = name === undefined ? undefined : this.inVain.get(name);
      if (standIns === undefined) {
        const edit = this.tryEdit(moves, rebinding, this.best.size);
        const isBetter = this.offer(edit.found);
        standIns = edit.standIns;
        if (name !== undefined && !isBetter) this.inVain.set(name, standIns);
        yield;
        if (isBetter) return true;
      }
      if (standIns <= tried) break;
    }
    return false;
  }

  /** Keeps `moves` if they still fail and are no longer than the best. This is for edits that only tidy. */
  *normalize(moves: readonly Move[]): Pass<boolean> {
    const name = this.experiment.layout.hasHostedActors ? nameOf(moves, 'normalize') : undefined;
    if (name !== undefined && this.inVain.has(name)) return false;
    const found = this.attempt(moves, 'none', this.best.size);
    const isKept = found !== undefined && !isSmaller(this.best, found);
    if (isKept) this.best = found;
    else if (name !== undefined) this.inVain.set(name, 0);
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

  /** What a run folder would hold for the best schedule: every time, draw and ordinal written out. */
  recorded(): Step[] {
    return recordReplay(this.experiment, this.steps, this.healing).steps;
  }

  /** Runs a pass. If what it finds fails only for want of time, it runs again, and edits then get all the time due. */
  *checked(pass: (shrinker: Shrinker) => Pass): Pass {
    yield* pass(this);
    if (this.healing !== BRIEF || this.best === this.checkpoint) return;
    this.healing = TO_DEADLINE;
    const holds = this.attempt(this.best.moves, 'none', this.best.size) !== undefined;
    this.healing = BRIEF;
    if (holds) this.checkpoint = this.best;
    else this.retreat();
    yield;
    if (!holds) yield* pass(this);
  }

  /** Goes back to an earlier best, and gives later edits a longer healed phase. Returns false if there is none. */
  retreat(): boolean {
    if (this.healing === WHOLE) return false;
    [this.healing, this.best] = this.healing === BRIEF ? [TO_DEADLINE, this.checkpoint] : [WHOLE, this.first];
    this.inVain.clear();
    return true;
  }

  /** Gives up the processes and servers of the last play. */
  release(): void {
    this.latest?.release();
  }

  private *beginWith(steps: readonly Step[], proof: Proof): Pass<boolean> {
    for (const healing of proof.ending.length > 0 ? [BRIEF, TO_DEADLINE] : [TO_DEADLINE]) {
      this.healing = healing;
      const played = this.play(movesOf(steps), 'none');
      const measured = this.measure(played);
      const evidence = played.cluster.steps <= this.original.trial.steps ? proof.check(played) : undefined;
      if (evidence) {
        this.proof = proof;
        this.adopt({ ...measured, evidence }, played);
      }
      yield;
      if (evidence) return true;
    }
    return false;
  }

  private adopt(failing: Failing, { illegal }: EditedReplay): void {
    this.first = this.checkpoint = this.best = failing;
    this.excused = new Set(illegal.map(({ text }) => text));
  }

  /** Most edits lose the failure, and light guards are enough to see that, unless it may be a guard's own. */
  private tryEdit(moves: readonly Move[], rebinding: Rebinding, largestSize: number): Tried {
    const tryOn = (experiment: Experiment): Tried => {
      const played = this.play(moves, rebinding, experiment);
      return { found: this.failing(played, largestSize), standIns: played.standIns };
    };
    const { experiment, work, replays } = this;
    if (!experiment.guards) return tryOn(experiment);
    // Guards do not look into a hosted actor, so light ones would save less than a second replay costs.
    const needsFullGuards = this.target.property === 'exception' || experiment.layout.hasHostedActors;
    const light = needsFullGuards ? undefined : lightly(experiment, tryOn);
    if (light && !light.found) return light;
    // An edit counts once, so that the guards do not move the point at which a limit on work stops the search.
    [this.work, this.replays] = [work, replays];
    return experiment.guards.during(() => tryOn(experiment));
  }

  private play(moves: readonly Move[], rebinding: Rebinding, experiment = this.experiment): EditedReplay {
    const { starts, healing } = this;
    this.release();
    const played = new EditedReplay(experiment, moves, { starts, rebinding, healing });
    this.latest = played.cluster;
    this.replays++;
    this.readsClock ||= played.cluster.nodes.some((node) => node.readsClock);
    this.work += experiment.layout.hasHostedActors ? STEPS_A_HOSTED_PLAY : STEPS_A_PLAY;
    this.work += Math.max(moves.length, played.cluster.steps);
    return played;
  }

  private failing(played: EditedReplay, largestSize: number, repairs = MOST_REPAIRS): Failing | undefined {
    const { cluster, illegal } = played;
    const measured = this.measure(played);
    const isShortEnough = measured.size <= largestSize && cluster.steps <= this.mostSteps;
    if (!isShortEnough || !illegal.every((reason) => this.isExcused(reason))) return undefined;
    if (this.experiment.layout.hasSockets && repeatsRandomness(played.moves) && !repeatsRandomness(this.first.moves))
      return undefined;
    // The steps of a healed phase may be taken out of the record, but its messages and timers stay counted.
    const { nextOrder } = cluster;
    const evidence = this.proof.check(played);
    this.work += cluster.nextOrder - nextOrder;
    if (!evidence) return undefined;
    if (!played.wasRepaired) return { ...measured, evidence };
    return repairs > 0 ? this.failing(this.play(played.moves, 'none'), largestSize, repairs - 1) : undefined;
  }

  private get mostSteps(): number {
    return Math.max(this.original.trial.steps, this.first.size);
  }

  /** The reasons for steps that are out of order name times and nodes, which any edit changes. */
  private isExcused({ kind, text }: Reason): boolean {
    return this.excused.has(text) || (this.experiment.spec.asWritten === true && kind === 'out-of-order');
  }

  /** A healed phase that the violation needs is never cut, so its steps do not count. */
  private measure({
    moves,
    cluster,
    stepsBeforeHealing,
    otherLines,
    illegal,
  }: EditedReplay): Omit<Failing, 'evidence'> {
    const steps = cluster.halt || this.target.kind === 'safety' ? cluster.steps : stepsBeforeHealing;
    const faults = STEPPED_FAULTS.reduce((sum, name) => sum + (cluster.faults[name] ?? 0), illegal.length);
    return { moves, size: steps + otherLines, faults };
  }
}

/**
 * Whether two steps of programs seed their random numbers alike. They would then draw the same "unique" id, which no real
 * run does, and a correct program could be blamed for it.
 */
export function repeatsRandomness(moves: readonly Pick<Move, 'step'>[]): boolean {
  const seeds = moves.flatMap(
    ({ step }) => ('draws' in step && step.draws?.filter((draw) => plainDraw(draw) > 0)) || [],
  );
  return new Set(seeds).size < seeds.length;
}

function isSmaller(a: Pick<Failing, 'size' | 'faults'>, b: Pick<Failing, 'size' | 'faults'>): boolean {
  return a.size < b.size || (a.size === b.size && a.faults < b.faults);
}

/** Equal for two edits that play alike. Keys change with each play, so a cause is named by its place. */
function nameOf(moves: readonly Move[], way: string): string {
  const places = new Map(moves.map(({ key }, place) => [key, place]));
  const lines = moves.map(({ step, cause, nth }) => [step, places.get(cause!) ?? cause === START, nth]);
  return createHash('sha1')
    .update(JSON.stringify([way, lines]))
    .digest('base64');
}
