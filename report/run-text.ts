import type { ReplaySource } from '../search/replay-source.ts';
import type { RunRecord, SavedRun } from '../search/saved-run.ts';
import type { Skipped } from '../search/trial.ts';
import type { Step } from '../sim/schedule.ts';
import { counted } from './words.ts';

const MOST_SKIPS_SHOWN = 12;
const MOST_FRAMES_SHOWN = 4;

/** The line that `--json` prints for a run. */
export function runJson({ dir, record }: SavedRun): object {
  const { name, seed, verdict, violations, reason, steps, fingerprint } = record;
  return { protocol: name, seed, verdict, violations, reason, steps, fingerprint, dir };
}

/** The verdict, with each violation in words. */
export function verdictLines(record: RunRecord, subject: string): string[] {
  return [
    `${record.name}, ${subject}: ${record.verdict}${record.reason ? `, because ${record.reason}` : ''}`,
    ...record.violations.flatMap(({ property, message, stack }) => [`  ${property}: ${message}`, ...frames(stack)]),
  ];
}

export function tallyLines({ dir, record }: SavedRun): string[] {
  const fired = Object.entries(record.faultsFired).filter(([, count]) => count > 0);
  const faults = fired.map(([fault, count]) => `${count} ${fault}`).join(', ') || 'none';
  return [`${counted(record.steps, 'step')}, fingerprint ${record.fingerprint}. Faults: ${faults}.`, `Saved in ${dir}`];
}

export function skippedLines(skipped: readonly Skipped[], source: ReplaySource): string[] {
  if (skipped.length === 0) return [];
  const shown = skipped.slice(0, MOST_SKIPS_SHOWN);
  return [
    `${skipped.length} of the schedule's ${counted(source.steps.length, 'line')} no longer applied:`,
    ...shown.map(({ index, step, reason }) => `  line ${source.lines[index]}, ${stepText(step)}: ${reason}`),
    ...(skipped.length > shown.length ? [`  and ${skipped.length - shown.length} more; --json lists them all`] : []),
  ];
}

function stepText(step: Step): string {
  if (step.do === 'deliver' || step.do === 'drop') {
    return `${step.do} ${step.type}${(step.ordinal ?? 1) > 1 ? ` #${step.ordinal}` : ''} from ${step.from} to ${step.to}`;
  }
  return 'node' in step ? `${step.do} ${step.node}` : step.do;
}

/** The top of a stack trace, without Squall's own frames. */
function frames(stack: string | undefined): string[] {
  const own = new URL('..', import.meta.url);
  return (stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !line.includes(own.pathname) && !line.includes('node:'))
    .slice(0, MOST_FRAMES_SHOWN);
}
