/** What an edited run must do to count as the same failure. A healed phase has the last word on all but safety. */
import type { History } from '../../history/operation.ts';
import type { Violation } from '../../history/verdict.ts';
import type { Cluster } from '../../sim/cluster/cluster.ts';
import { unmended } from '../../sim/healing/outlasting.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { judge, needsHealing } from '../../trial/trial.ts';
import { type Evidence, moveOfLine, pastOf } from './causes.ts';
import type { EditedReplay, Move } from './edited-replay.ts';
import { breaks, isSameFailure } from './target.ts';

export interface Proof {
  /** The lines that follow the moves in a schedule. */
  readonly ending: readonly Step[];
  /** Whether the run may fail. This takes no step. */
  shows(cluster: Cluster): boolean;
  /** Returns undefined unless the run fails. It may go on into a healed phase. */
  check(played: EditedReplay): Evidence | undefined;
}

/** The run is judged as it stands. A user's checker may only be impatient, so its objection must also outlast a healed phase. */
export function plainProof(experiment: Experiment, target: Violation): Proof {
  return {
    ending: [],
    shows: (cluster) => breaks(judge(experiment, cluster), target),
    check(played) {
      const { cluster } = played;
      const find = (): Violation | undefined =>
        judge(experiment, cluster).violations.find((one) => isSameFailure(target, one));
      const found = find();
      if (!found) return undefined;
      const evidence = evidenceOf(found, cluster.history, played.moves);
      if (experiment.spec.asWritten || target.kind === 'safety' || !needsHealing(cluster)) return evidence;
      played.runHealedPhase({ do: 'settle' });
      return find() && evidence;
    },
  };
}

/**
 * For a violation that its checker reports only after a healed phase, such as a lost update. The moves must show it
 * themselves, and a healed phase must then fail to mend it (sim/healing/outlasting.ts).
 */
export function outlastingProof(target: Violation, seed: string | undefined): Proof {
  const settle: Step = { do: 'settle', seed, confirms: true };
  /**
   * A replica that has not heard of an update lacks it too. The steps in which it hears and still fails would then move
   * into the healed phase, unseen. So if the reader had heard from the writer in the first run, it must in all.
   */
  let mustHear: boolean | undefined;
  return {
    ending: [settle],
    shows: (cluster) => breaks({ violations: unmended(cluster) }, target),
    check(played) {
      const { cluster, moves } = played;
      const found = cluster.stopped ? undefined : unmended(cluster).find((one) => isSameFailure(target, one));
      if (!found) return undefined;
      const evidence = evidenceOf(found, cluster.history, moves);
      const hasHeard = hasReaderHeard(evidence, moves);
      if (mustHear && !hasHeard) return undefined;
      played.runHealedPhase(settle);
      if (cluster.history.at(-1)?.f !== 'outlasted') return undefined;
      mustHear ??= hasHeard;
      return evidence;
    },
  };
}

function evidenceOf({ operations = [] }: Violation, history: History, moves: readonly Move[]): Evidence {
  const invocationOf = (line: number): number =>
    history.findLastIndex(
      ({ type, process }, at) => at <= line && type === 'invoke' && process === history[line]?.process,
    );
  const movesOfLines = (lines: readonly number[]): Move[] => lines.flatMap((line) => moveOfLine(moves, line) ?? []);
  const requests = movesOfLines(operations.map(invocationOf).filter((line) => line >= 0));
  return { requests: [...new Set(requests)], endings: movesOfLines(operations) };
}

/** Whether the first operation could have influenced the last. Two operations of one name need not. */
function hasReaderHeard({ requests, endings }: Evidence, moves: readonly Move[]): boolean {
  const [first, last] = [requests[0], requests.at(-1)];
  if (first?.step.do !== 'request' || last?.step.do !== 'request' || first.step.f === last.step.f) return true;
  return pastOf(moves, endings.slice(-1)).has(first);
}
