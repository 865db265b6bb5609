import { InputError } from '../../history/input-error.ts';
import type { Plan } from '../../store/soak/plan.ts';
import { type Kept, type SoakSummary, summaryOf } from '../../store/soak/summary.ts';
import type { Tally } from '../../store/soak/tally.ts';
import { VERSION } from '../../store/version.ts';
import { sinceBaseline } from './baseline.ts';
import type { ProtocolWithDigest } from './code-digest.ts';
import { planDifference, subjectDifference } from './compatibility.ts';
import { failuresToKeep } from './keep-failures.ts';
import { seedsOf } from './plan.ts';
import { checkpointOf, resultOf } from './result.ts';
import { SeedSweep } from './seed-sweep.ts';

/** Each lost run costs seconds. A soak gives up on a protocol once this many runs, and over half of all, are lost. */
const MOST_LOST = 25;

interface Extras {
  /** The soak carries on where this summary left off. */
  readonly earlier?: SoakSummary;
  readonly baseline?: SoakSummary;
  readonly coverage?: boolean;
}

/** A soak's state in memory, from which its summary is drawn at any moment. */
export class SoakState {
  readonly plan: Plan;
  readonly sweeps: readonly SeedSweep[];
  private readonly underTest: readonly ProtocolWithDigest[];
  private readonly baseline: SoakSummary | undefined;
  private readonly startedAt: string;
  private readonly kept: Map<string, Kept>;

  constructor(underTest: readonly ProtocolWithDigest[], plan: Plan, { earlier, baseline, coverage }: Extras = {}) {
    if (earlier) refuseMismatch(earlier, underTest, plan);
    this.plan = plan;
    this.underTest = underTest;
    this.baseline = baseline;
    this.startedAt = earlier?.startedAt ?? new Date().toISOString();
    this.kept = new Map(earlier?.protocols.flatMap(({ kept }) => kept.map((run) => [run.dir, run] as const)));
    const seeds = seedsOf(plan);
    const origin = plan.seeds === undefined ? seeds[0] : plan.fromSeed;
    const givesUp = ({ lost, runs }: Tally): boolean => lost >= MOST_LOST && lost > runs / 2;
    this.sweeps = underTest.map(({ protocol, spec, digest, programFiles }) => {
      const before = earlier?.protocols.find((result) => result.protocol === protocol);
      const rules = { seeds, origin, failFast: plan.failFast, coverage, code: { digest, programFiles }, givesUp };
      return new SeedSweep(spec, rules, before && checkpointOf(before));
    });
  }

  /** The part of a timed soak that is still to run. */
  get remainingMs(): number | undefined {
    const spentMs = this.sweeps.reduce((sum, { checkpoint }) => sum + checkpoint.seconds * 1000, 0);
    return this.plan.forMs && this.plan.forMs - spentMs;
  }

  keep(run: Kept): void {
    this.kept.set(run.dir, run);
  }

  summary(status: SoakSummary['status']): SoakSummary {
    const protocols = this.underTest.map((tested, at) => {
      const { checkpoint, isDone } = this.sweeps[at]!;
      const isShort = status !== 'finished' && !isDone;
      const result = resultOf(tested, checkpoint, isShort ? 'the soak has not run to its end' : undefined);
      const kept = failuresToKeep(result).flatMap(({ dir }) => this.kept.get(dir) ?? []);
      return { ...result, digest: tested.digest, kept, ...sinceBaseline(result, this.baseline) };
    });
    return summaryOf({ status, startedAt: this.startedAt, plan: this.plan, protocols });
  }
}

function refuseMismatch(earlier: SoakSummary, protocols: readonly ProtocolWithDigest[], plan: Plan): void {
  if (earlier.status === 'merged')
    throw new InputError('A merge cannot be resumed. Resume its shards, and merge again.');
  const difference = subjectDifference(earlier, { squall: VERSION, protocols }) ?? planDifference(earlier.plan, plan);
  if (!difference) return;
  throw new InputError(
    `Cannot resume: the soak began with ${difference}. Give the same options, or start afresh with another --out.`,
  );
}
