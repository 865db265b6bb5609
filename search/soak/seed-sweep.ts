// A sweep is the search of one protocol's seeds. It splits them into ranges for workers, and sizes each range by how
// long the earlier ones took.
import type { Checkpoint } from '../../store/soak/result.ts';
import { gapsIn, joinSpans, type Span } from '../../store/soak/spans.ts';
import type { Tally } from '../../store/soak/tally.ts';
import type { Spec } from '../../store/spec.ts';
import type { RangeResult, RangeTask } from '../pool/tasks.ts';
import { addTallies, emptyTally } from './tally.ts';

/** Long enough that handing a range out costs nothing, and short enough that all workers end together. */
const RANGE_MS = 400;
const MOST_GROWTH = 8;
const LARGEST_RANGE = 1_000_000;

interface SweepRules {
  readonly seeds: Span;
  readonly origin: number;
  readonly failFast: boolean;
  readonly coverage?: boolean;
  readonly code?: RangeTask['code'];
  /** Whether so many runs were lost that the search should stop. */
  givesUp(tally: Tally): boolean;
}

/** Counts results in the order of their seeds, so that it stops at the same seed however the work was shared. */
export class SeedSweep {
  readonly spec: Spec;
  checkpoint: Checkpoint;
  running = 0;
  /** The time that workers have spent on it. */
  busyMs = 0;
  private readonly rules: SweepRules;
  private unsent: Span[];
  /** Results that wait for those of lower seeds, by their first seed. */
  private readonly early = new Map<number, RangeResult>();
  private rangeSize = 1;

  constructor(
    spec: Spec,
    rules: SweepRules,
    checkpoint: Checkpoint = { tally: emptyTally(), covered: [], seconds: 0 },
  ) {
    this.spec = spec;
    this.rules = rules;
    this.checkpoint = checkpoint;
    this.unsent = gapsIn(rules.seeds, checkpoint.covered);
  }

  get hasWork(): boolean {
    return !this.checkpoint.stopped && this.unsent.length > 0;
  }

  get isDone(): boolean {
    return this.checkpoint.stopped !== undefined || this.nextSeed === undefined;
  }

  /** The worker time that it has used, plus an estimate for its running ranges. The sweep with least goes next. */
  get allottedMs(): number {
    return this.busyMs + this.running * RANGE_MS;
  }

  take(): RangeTask {
    const [from, end] = this.unsent.shift()!;
    const to = Math.min(end, from + this.rangeSize);
    if (to < end) this.unsent.unshift([to, end]);
    this.running++;
    const { origin, failFast, coverage, code } = this.rules;
    return { kind: 'range', spec: this.spec, from, to, origin, failFast, coverage, code };
  }

  /** Without a result, the range is to be handed out again. */
  receive(task: RangeTask, result: RangeResult | undefined): void {
    this.running--;
    this.unsent = joinSpans([...this.unsent, [result?.to ?? task.from, task.to]]);
    if (!result) return;
    this.busyMs += result.busyMs;
    const fitting = Math.ceil(((result.to - task.from) * RANGE_MS) / result.busyMs);
    this.rangeSize = Math.min(fitting, Math.max(this.rangeSize, (task.to - task.from) * MOST_GROWTH), LARGEST_RANGE);
    this.early.set(task.from, result);
    while (!this.isDone && this.early.has(this.nextSeed!)) this.count(this.nextSeed!);
  }

  /** Counts the results that are still waiting, when the seeds before them will not be run. */
  flush(): void {
    for (const from of [...this.early.keys()].sort((a, b) => a - b)) if (!this.isDone) this.count(from);
  }

  private get nextSeed(): number | undefined {
    return gapsIn(this.rules.seeds, this.checkpoint.covered)[0]?.[0];
  }

  private count(from: number): void {
    const result = this.early.get(from)!;
    this.early.delete(from);
    const tally = addTallies(this.checkpoint.tally, result.tally);
    const covered = joinSpans([...this.checkpoint.covered, [from, result.to]]);
    const givesUp = result.tally.lost > 0 && this.rules.givesUp(tally);
    const stopped = this.rules.failFast && tally.stopsFast ? 'fail-fast' : givesUp ? 'hangs' : undefined;
    this.checkpoint = { ...this.checkpoint, tally, covered, stopped };
  }
}
