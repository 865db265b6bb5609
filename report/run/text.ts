/** What `squall run`, `squall replay` and `squall shrink` print around the story. */

import { join } from 'node:path';
import { counted, grouped } from '../../history/words.ts';
import type { Shrunk } from '../../search/shrink/index.ts';
import type { ShrunkRun } from '../../search/shrink/save-shrunk.ts';
import { obstacleTo } from '../../search/shrink/target.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { withoutImpliedKinds } from '../../store/implied-kinds.ts';
import { partsOf } from '../../store/module-path.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import type { RunRecord } from '../../store/run/record.ts';
import { readTrace } from '../../store/run/trace.ts';
import { squallCommand } from '../../trial/command-line.ts';
import type { ReplaySource } from '../../trial/replay-source.ts';
import type { SavedRun } from '../../trial/saved-run.ts';
import type { Skipped } from '../../trial/schedule-mismatch.ts';
import { cycleLines, ruledOutLines } from '../check/cycle-text.ts';
import type { Recording } from '../diagram/build.ts';
import { openRecording } from '../diagram/scenes.ts';
import { storyOf } from '../story/build.ts';
import { contrastLines } from '../story/contrast-text.ts';
import { frameLines, messageLines, storyLines } from '../story/layout.ts';
import { healedAfter, SHORT_STORY_STEPS } from '../story/selection.ts';

const MOST_SKIPS_SHOWN = 12;
/** A line of a story of programs may tell several steps, so a failure of this many may still be short to read. */
const MOST_TOLD_STEPS = 3 * SHORT_STORY_STEPS;

const CUT_SHORT: Readonly<Record<NonNullable<Shrunk['cutShort']>, string>> = {
  work: 'Shrinking reached its limit of work',
  timeout: 'Shrinking ran out of time',
  interrupt: 'Shrinking was interrupted',
};

export const ILLEGAL_SHRUNK_TEXT =
  "This failure shows only in runs that break the protocol's assumptions, so no seed could give it.";

/** The line that `--json` prints for a run. */
export function runJson({ dir, record, strategy }: SavedRun & { readonly strategy?: string }): object {
  const { name, seed, verdict, violations, reason, steps, fingerprint } = withoutImpliedKinds(record);
  return { protocol: name, seed, strategy, verdict, violations, reason, steps, fingerprint, dir };
}

/** The verdict, with each violation in words. */
export function verdictLines(
  record: Pick<RunRecord, 'name' | 'verdict' | 'reason' | 'violations'>,
  subject: string,
): string[] {
  return [
    `${record.name}, ${subject}: ${record.verdict}${record.reason ? `, because ${record.reason}` : ''}`,
    ...record.violations.flatMap(({ property, message, stack, cycle }) =>
      cycle
        ? cycleLines(property, cycle).map((line) => `  ${line}`)
        : [...messageLines(`  ${property}: ${message}`, '    '), ...frameLines(stack)],
    ),
    ...ruledOutLines(record.violations).map((line) => `  ${line}`),
  ];
}

/**
 * The verdict of a run, with its story if that is short. `lines` is the length of its schedule, where known. That
 * can be far below the number of steps, since the whole healed phase is one line.
 */
export function runLines({ dir, record }: SavedRun, subject: string, lines = record.steps): string[] {
  const length = Math.min(lines, record.steps);
  if (record.steps === 0 || length > (record.violations.length > 0 ? MOST_TOLD_STEPS : SHORT_STORY_STEPS)) {
    return verdictLines(record, subject);
  }
  const story = storyOf(readTrace(dir), record.violations);
  const told = storyLines(story);
  const isShort =
    length <= SHORT_STORY_STEPS || (told.length <= SHORT_STORY_STEPS && story.steps.some(({ isHosted }) => isHosted));
  return isShort ? [...verdictLines({ ...record, violations: [] }, subject), ...told] : verdictLines(record, subject);
}

/** Where a replay first differs from the original run, if there is one to compare it with. */
export function divergenceLines(dir: string, original: Recording | undefined): string[] {
  return original ? ['', ...contrastLines(original, openRecording(dir))] : [];
}

/** The next thing to do about a failure, unless it cannot be shrunk. */
export function shrinkHintLines({ dir, record }: SavedRun): string[] {
  if (record.verdict !== 'invalid' || obstacleTo(record.violations)) return [];
  return [`Explain it: ${squallCommand(['shrink', dir.startsWith('-') ? `./${dir}` : dir])}`];
}

/** The story of a shrunk run, up to the violation that was kept. */
export function shrunkLines({ dir, record, shrunk }: ShrunkRun, subject: string): string[] {
  const kept = record.violations.filter(({ property }) => property === shrunk.property);
  const story = storyOf(readTrace(dir), kept);
  const last = shrunk.steps.at(-1);
  const faulty = last?.do === 'settle' && !last.confirms ? healedAfter(story) : undefined;
  const size =
    faulty === undefined
      ? counted(record.steps, 'step')
      : `${counted(faulty, 'step')} and a healed phase of ${grouped(record.steps - faulty)}`;
  const outcome =
    record.steps < shrunk.originalSteps
      ? `shrunk from ${grouped(shrunk.originalSteps)} to ${size}`
      : `not shrunk: ${shrunk.cutShort ? 'no step had been removed when the search ended' : 'no step could be removed'}. It has ${size}`;
  return [`${record.name}, ${subject}, ${outcome}:`, ...storyLines(story)];
}

export function cutShortText(cutShort: keyof typeof CUT_SHORT): string {
  return `${CUT_SHORT[cutShort]}. The shortest failure found so far is saved; shrink that to go on.`;
}

export function reportLine({ dir }: Pick<SavedRun, 'dir'>): string {
  return `Report: ${join(dir, RUN_FILES.report)}`;
}

/** Which strategy made a seed's saved run, and how its other run went, if it made two. */
export function strategyLines({ strategy, others: [also] = [] }: SavedRun & { readonly strategy?: string }): string[] {
  if (strategy === undefined) return [];
  if (!also?.mix) return [`Strategy: ${strategy}.`];
  const outcome = also.verdict === 'valid' ? 'passed' : `was ${also.verdict}, because ${also.reason}`;
  const other = also.mix.strategy;
  return [`Strategy: ${strategy}. The seed also made a run with --strategy ${other}, which ${outcome}.`];
}

export function tallyLines(saved: SavedRun): string[] {
  const { dir, record } = saved;
  const fired = Object.entries(record.faultsFired).filter(([, count]) => count > 0);
  const faults = fired.map(([fault, count]) => `${count} ${fault}`).join(', ') || 'none';
  const exits = record.exits ? ` Restarted after ${counted(record.exits, 'exit')}.` : '';
  return [
    `${counted(record.steps, 'step')}, fingerprint ${record.fingerprint}. Faults: ${faults}.${exits}`,
    `Saved in ${dir}`,
    reportLine(saved),
    ...(record.verdict === 'invalid' && partsOf(record.protocol).path !== undefined
      ? [`Debug it: ${squallCommand(['debug', dir.startsWith('-') ? `./${dir}` : dir])}`]
      : []),
  ];
}

export function skippedLines(skipped: readonly Skipped[], source: ReplaySource): string[] {
  const heading = `${skipped.length} of the schedule's ${counted(source.steps.length, 'line')} no longer applied:`;
  return listedSteps(heading, skipped, source);
}

export function illegalLines(illegal: readonly Skipped[], source: ReplaySource): string[] {
  return listedSteps(
    "This schedule breaks the protocol's assumptions, so no seed could give this run:",
    illegal,
    source,
  );
}

export function addedLines(added: number): string[] {
  return added > 0
    ? [`The protocol's assumptions required ${counted(added, 'step')} that the schedule does not name.`]
    : [];
}

function listedSteps(heading: string, steps: readonly Skipped[], { lines }: ReplaySource): string[] {
  const shown = steps.slice(0, MOST_SKIPS_SHOWN);
  return [
    ...(steps.length > 0 ? [heading] : []),
    ...shown.map(({ index, step, reason }) => `  line ${lines[index]}, ${stepText(step)}: ${reason.text}`),
    ...(steps.length > shown.length ? [`  and ${steps.length - shown.length} more; --json lists them all`] : []),
  ];
}

function stepText(step: Step): string {
  if (step.do === 'deliver' || step.do === 'drop') {
    return `${step.do} ${step.type}${(step.ordinal ?? 1) > 1 ? ` #${step.ordinal}` : ''} from ${step.from} to ${step.to}`;
  }
  return 'node' in step ? `${step.do} ${step.node}` : step.do;
}
