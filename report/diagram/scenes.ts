/**
 * The way into the diagrams: opens a saved run, and builds its scene. Given a second protocol, it also builds that
 * scene, and marks the step at which the two first differ.
 */
import { gravest } from '../../checkers/gravity.ts';
import { type RunRecord, readRunRecord } from '../../store/run/record.ts';
import { readTrace } from '../../store/run/trace.ts';
import { contrastOf } from '../story/contrast.ts';
import { contrastTexts, noDifferenceText } from '../story/contrast-text.ts';
import { type Recording, sceneOf } from './build.ts';
import { type Excerpt, excerptOf, focusOf } from './excerpt.ts';
import type { Scene } from './scene.ts';
import { movedToExit } from './violations.ts';

export interface DrawOptions {
  /** The same schedule on another protocol, to draw beside it. */
  readonly against?: Recording;
  /** The step to draw a long run around. Default: that of its gravest violation, or else its start. */
  readonly around?: number;
}

export interface Scenes {
  /** The run's, and then that of the other protocol. */
  readonly scenes: readonly Scene[];
  readonly excerpt: Excerpt;
  /** Where two protocols first differ, and how. */
  readonly contrast?: { readonly step?: number; readonly text: string };
}

export function openRecording(dir: string): RunRecord & Recording {
  const record = readRunRecord(dir);
  return { ...record, trace: () => readTrace(dir, record.steps) };
}

export function scenesOf(run: Recording, mostSteps: number, { against, around }: DrawOptions): Scenes {
  const recording = withExitsPlaced(run);
  const mainViolation = gravest(recording.violations);
  const excerpt = excerptOf(
    recording.trace(),
    around === undefined ? focusOf(mainViolation) : { step: around },
    mostSteps,
  );
  const scene = sceneOf(recording, excerpt, around);
  if (!against) return { scenes: [scene], excerpt };

  const otherExcerpt = excerptOf(against.trace(), { step: scene.rows[scene.focus]!.step }, mostSteps);
  const scenes = [scene, sceneOf(withExitsPlaced(against), otherExcerpt)];
  const contrast = contrastOf(recording.trace(), against.trace());
  if (!contrast)
    return { scenes, excerpt, contrast: { text: noDifferenceText(recording.name, against.name, recording.steps) } };

  const { step } = contrast;
  const sides = [recording, against].map((side, at) => {
    const shown = [excerpt, otherExcerpt][at]!;
    const { story } = shown.steps.some(({ number }) => number === step)
      ? shown
      : excerptOf(side.trace(), { step }, mostSteps);
    return { name: side.name, story };
  });
  const [where, ...behaviours] = contrastTexts(contrast, sides[0]!, sides[1]!);
  scenes.forEach(({ rows }, at) => {
    const row = rows.find((one) => one.isStep && one.step === step);
    row?.notes.push({ text: '≠ first difference', more: behaviours[at], tone: 'difference' });
  });
  return { scenes, excerpt, contrast: { step, text: `${where} ${behaviours.join('; ')}.` } };
}

function withExitsPlaced(recording: Recording): Recording {
  return { ...recording, violations: recording.violations.map((violation) => movedToExit(violation, recording.trace)) };
}
