/** Draws a saved run as a page, an SVG picture or Mermaid text. */

import { existsSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { counted } from '../../history/words.ts';
import { saveReplay } from '../../library/replay.ts';
import { diagramMermaid, MERMAID_OPENING } from '../../report/diagram/mermaid.ts';
import { type DrawOptions, openRecording, scenesOf } from '../../report/diagram/scenes.ts';
import { diagramSvg, SVG_OPENING } from '../../report/diagram/svg.ts';
import { HTML_FORMAT } from '../../report/page/html/page.ts';
import { runPage } from '../../report/run/page.ts';
import { isPartOfRun } from '../../store/run/folder.ts';
import { makeScratch } from '../../store/scratch.ts';
import { experimentFor, openSource } from '../../trial/replay-source.ts';

/** A picture that cannot scroll shows no more steps than this. */
const MOST_STILL_STEPS = 150;

export const FORMATS = {
  html: { ...HTML_FORMAT, draw: runPage },
  svg: { extension: '.svg', signature: SVG_OPENING, draw: runSvg },
  mermaid: { extension: '.mmd', signature: MERMAID_OPENING, draw: runMermaid },
};

export type Format = keyof typeof FORMATS;

/** The folder of the run that `path` names, as itself or by one of its files. */
export function runFolderOf(path: string): string {
  if (!existsSync(path)) throw new InputError(`There is no run at ${path}. Check the path.`);
  if (statSync(path).isDirectory()) return path;
  if (isPartOfRun(path)) return dirname(path);
  throw new InputError(
    `${path} is a file, not a run's folder. "squall replay" makes a run of a schedule, and "squall check --report" draws a history.`,
  );
}

/** A saved run in each of `formats`. `against` names a protocol to replay its schedule on, and to draw beside it. */
export async function drawRun(
  dir: string,
  formats: readonly Format[],
  { against, around }: { readonly against?: string; readonly around?: number },
): Promise<string[]> {
  const { steps } = openRecording(dir);
  if (around !== undefined && !(Number.isInteger(around) && around >= 0 && around <= steps)) {
    throw new InputError(`There is no step ${around} for --around: the run has ${counted(steps, 'step')}.`);
  }
  const draw = (options: DrawOptions): string[] => formats.map((format) => FORMATS[format].draw(dir, options));
  if (against === undefined) return draw({ around });
  const source = openSource(dir);
  const experiment = await experimentFor(source, against);
  const scratch = makeScratch(tmpdir());
  try {
    // Only the trace is read, so this run gets no report of its own.
    saveReplay(experiment, source, scratch, () => {});
    return draw({ around, against: openRecording(scratch) });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function runSvg(dir: string, options: DrawOptions): string {
  const recording = openRecording(dir);
  const { scenes, contrast } = scenesOf(recording, MOST_STILL_STEPS, options);
  return diagramSvg(scenes, recording.violations, contrast?.text);
}

function runMermaid(dir: string, options: DrawOptions): string {
  return diagramMermaid(scenesOf(openRecording(dir), MOST_STILL_STEPS, options).scenes[0]!);
}
