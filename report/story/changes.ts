/**
 * Which of a step's changes of state matter most, judged without knowing what any field means. A mode, such as
 * `role=leader`, comes first. What the step's messages already say comes last. Otherwise the rarer change comes first.
 */
import { isRecord, type Json } from '../../history/plain-data.ts';
import { endsProcess } from '../../sim/recording/trace.ts';
import type { Story, StoryStep } from './build.ts';
import { type Change, changesOf, changeText } from './values.ts';

/** A field is a mode only if it takes no more words than this. */
const MOST_MODES = 6;
/** A number is a milestone if it changes in no more than this share of the steps. */
const MILESTONE_SHARE = 1 / 4;

export interface RankedChange {
  readonly text: string;
  /** The change that matters most has rank 0. */
  readonly rank: number;
  /** Whether the change is shown even if that takes another line. */
  readonly isEssential: boolean;
}

export function stateChanges({ event, effects, before, after }: StoryStep): Change[] {
  if (endsProcess(event) || effects.some(endsProcess)) return [];
  return changesOf(before === undefined && isRecord(after) ? {} : before, after);
}

/** Learns from `steps` how each field behaves. The changes that it gives are in the order of the state's fields. */
export function changeRanker({ nodes }: Story, steps: readonly StoryStep[]): (step: StoryStep) => RankedChange[] {
  const counts = new Map<string, number>();
  const words = new Map<string, Set<string>>();
  const data = new Set<unknown>(nodes.map(({ id }) => id));
  for (const step of steps) {
    if (step.event.event === 'request') data.add(step.event.value).add(step.event.key).add(step.event.f);
    for (const { path, after } of step.before === undefined ? [] : stateChanges(step)) {
      counts.set(path, (counts.get(path) ?? 0) + 1);
      if (typeof after === 'string') words.set(path, (words.get(path) ?? new Set<string>()).add(after));
    }
  }
  const isMode = ({ path, before, after }: Change): boolean =>
    typeof before === 'string' && typeof after === 'string' && !data.has(after) && words.get(path)!.size <= MOST_MODES;
  const isMilestone = ({ path, before, after }: Change): boolean =>
    typeof before === 'number' &&
    typeof after === 'number' &&
    after > before &&
    !/[.[]/.test(path) &&
    counts.get(path)! <= steps.length * MILESTONE_SHARE;

  return (step) => {
    const changes = stateChanges(step);
    const tierOf = (change: Change): number =>
      isMode(change)
        ? 0
        : isMilestone(change) || isShortened(change)
          ? 1
          : namesNode(step, change)
            ? 4
            : isSent(step, change)
              ? 3
              : 2;
    const countOf = ({ path }: Change): number => (step.before === undefined ? 0 : counts.get(path)!);
    const ranked = changes.toSorted((a, b) => tierOf(a) - tierOf(b) || countOf(a) - countOf(b));
    return changes.map((change) => {
      const rank = ranked.indexOf(change);
      return { text: changeText(change), rank, isEssential: rank < 2 && tierOf(change) < 2 };
    });
  };
}

function isShortened({ before, after }: Change): boolean {
  return Array.isArray(before) && Array.isArray(after) && after.length < before.length;
}

function namesNode({ node, message }: StoryStep, { after }: Change): boolean {
  return after === node || after === message?.from;
}

/** Whether the step sends the new value in a field of a like name. */
function isSent({ sent }: StoryStep, { path, after }: Change): boolean {
  const holds = (payload: Json): boolean =>
    isRecord(payload) &&
    Object.entries(payload).some(([name, value]) => value === after && path.toLowerCase().includes(name.toLowerCase()));
  return sent.some(({ payload }) => holds(payload));
}
