/**
 * A program's timers tick all through a healed phase that fails, and those steps tell nothing. This brings the deadline
 * forward to where the violation first reads the same. A replay still waits in full before it blames the program.
 */
import type { Step } from '../../../sim/recording/schedule.ts';
import { replayTrial } from '../../../trial/trial.ts';
import type { Pass, Shrinker } from '../shrinker.ts';

/** A run with no more steps than this is left whole. */
const MOST_STEPS_OF_SHORT_RUN = 100;
const WAITS_MS = [150, 500, 2000, 12_000];

export function* shortenWait(shrinker: Shrinker): Pass {
  const { experiment, target } = shrinker;
  const isSettled = shrinker.best.moves.some(({ step }) => step.do === 'settle');
  const mayTick = target.kind === undefined || (target.kind === 'liveness' && experiment.layout.hasHostedActors);
  if (!isSettled || !mayTick) return;
  const replay = (steps: readonly Step[]): { steps: number; words: string | undefined } => {
    const trial = replayTrial(experiment, steps, undefined, { skipsGracePeriod: true });
    const violation = trial.violations.find(({ property }) => property === target.property);
    return { steps: trial.steps, words: violation && withoutTimes(violation.message) };
  };
  const whole = replay(shrinker.steps);
  if (whole.steps <= MOST_STEPS_OF_SHORT_RUN) return;
  for (const waitMs of WAITS_MS) {
    const shortened = (step: Step): Step => (step.do === 'settle' ? { ...step, waitMs } : step);
    const { steps, words } = replay(shrinker.steps.map(shortened));
    yield;
    if (steps < whole.steps && words === whole.words && (yield* shrinker.normalizeEach(shortened))) return;
  }
}

/** Only its message says what a violation is about, such as which node lacks what. Its times are bound to change. */
function withoutTimes(message: string): string {
  return message.replace(/\d+ ms/g, '');
}
