/** Left to right is the order of the history's lines, stretched so that each bar is at least as long as its label. */
import { bothEnds } from '../../history/plain-data.ts';
import { widthPx } from '../diagram/text.ts';
import type { Bar } from './bars.ts';

const MARGIN_PX = 16;
const GAP_PX = 9;
const LONGEST_TEXT = 34;
const SUFFIXES = { ok: '', fail: ' (failed)', info: ' (unknown)', open: ' (no answer)' };

export interface PlacedBar {
  readonly bar: Bar;
  readonly label: string;
  track: number;
  left: number;
  right: number;
  /** Where it takes effect in the order found. After an unknown outcome, that may be beyond its end. */
  pointX?: number;
}

interface Moment {
  readonly position: number;
  readonly kind: 'left' | 'point' | 'right';
  readonly of: PlacedBar;
}

export function placeBars(bars: readonly Bar[]): { placed: PlacedBar[]; width: number; tracks: number } {
  const placed = bars.map((bar): PlacedBar => ({ bar, label: labelOf(bar), track: 0, left: 0, right: 0 }));
  let x = MARGIN_PX;
  for (const { kind, of } of momentsOf(placed)) {
    if (kind === 'left') of.left = x;
    else if (kind === 'point') {
      of.pointX = x + badgePx(of.bar.rank!) / 2;
      x += badgePx(of.bar.rank!);
    } else {
      x = Math.max(x, of.left + widthPx(of.label) + 4);
      of.right = x;
    }
    x += GAP_PX;
  }
  return { placed, width: x + MARGIN_PX, tracks: assignTracks(placed) };
}

export function badgePx(rank: number): number {
  return widthPx(String(rank)) + 10;
}

function labelOf({ process, text, outcome, isCulprit, name }: Bar): string {
  const label = `${bothEnds(process, 12)}: ${bothEnds(text, LONGEST_TEXT)}${SUFFIXES[outcome]}`;
  if (name) return `${name} · ${label}`;
  return isCulprit ? `✕ ${label} does not fit` : label;
}

/** An operation takes effect as soon as it, and all before it in the order, have been invoked. */
function momentsOf(placed: readonly PlacedBar[]): Moment[] {
  let latest = 0;
  const points = inOrder(placed).map((of): Moment => {
    latest = Math.max(latest, of.bar.invoke);
    return { position: latest + 0.5, kind: 'point', of };
  });
  const ends = placed.flatMap((of): Moment[] => [
    { position: of.bar.invoke, kind: 'left', of },
    { position: of.bar.complete ?? Number.MAX_SAFE_INTEGER, kind: 'right', of },
  ]);
  return [...ends, ...points].sort((a, b) => a.position - b.position);
}

export function inOrder(placed: readonly PlacedBar[]): PlacedBar[] {
  return placed.filter(({ bar }) => bar.rank !== undefined).sort((a, b) => a.bar.rank! - b.bar.rank!);
}

/** A process keeps its track from its first operation to its last, and then leaves it to another. */
function assignTracks(placed: readonly PlacedBar[]): number {
  const lastX = new Map<string, number>();
  for (const { bar, right, pointX = 0 } of placed) {
    lastX.set(bar.process, Math.max(lastX.get(bar.process) ?? 0, right, pointX + badgePx(bar.rank ?? 0) / 2));
  }
  const trackOf = new Map<string, number>();
  const takenUntil: number[] = [];
  for (const one of placed) {
    const { process } = one.bar;
    if (!trackOf.has(process)) {
      const free = takenUntil.findIndex((x) => x < one.left);
      trackOf.set(process, free < 0 ? takenUntil.length : free);
      takenUntil[trackOf.get(process)!] = lastX.get(process)!;
    }
    one.track = trackOf.get(process)!;
  }
  return takenUntil.length;
}
