import { contrastOf } from '../search/contrast.ts';
import type { Experiment } from '../search/experiment.ts';
import { recordSeed, repeatedTrial } from '../search/recorded-seed.ts';
import { defaultFolder } from '../search/run-folder.ts';
import type { Destination, SavedRun } from '../search/saved-run.ts';
import { shrinkSeed } from '../search/shrink/saved.ts';
import { obstacleTo } from '../search/shrink/target.ts';
import { readTrace } from '../search/trace-file.ts';
import { replayTrial } from '../search/trial.ts';
import type { TraceEvent } from '../sim/trace.ts';
import { alikeText, contrastTexts } from './contrast-text.ts';
import { verdictLines } from './run-text.ts';
import { storyOf } from './story.ts';
import { storyLines, wrapped } from './story-text.ts';
import { counted, grouped } from './words.ts';

export interface Explanation {
  readonly saved: SavedRun;
  /** For the terminal. */
  readonly lines: readonly string[];
}

/**
 * Shrinks a failing seed, saves the result with its report, and tells its story. `passing` is a protocol that did not
 * fail, to contrast it with. The folder is `runs/<protocol>/<seed>-shrunk` unless `dir` is given.
 */
export function explainFailure(failing: Experiment, seed: string, passing?: Experiment, dir?: string): Explanation {
  const { name } = failing.protocol;
  const destination: Destination = { dir: dir ?? defaultFolder(name, `${seed}-shrunk`) };
  const obstacle = obstacleTo(repeatedTrial(failing, seed).violations);
  if (obstacle) {
    const saved = recordSeed(failing, seed, destination);
    return { saved, lines: [...verdictLines(saved.record, `seed ${seed}`), obstacle, `Saved in ${saved.dir}`] };
  }
  const saved = shrinkSeed(failing, seed, destination);
  const story = storyOf(readTrace(saved.dir), saved.record.violations);
  const lines = [
    `${name}, seed ${seed}, shrunk from ${grouped(saved.shrunk.originalSteps)} to ${counted(saved.record.steps, 'step')}:`,
    ...storyLines(story),
  ];
  if (passing) {
    const trace: TraceEvent[] = [];
    replayTrial(passing, saved.shrunk.steps, { trace: (event) => trace.push(event) });
    const contrast = contrastOf(readTrace(saved.dir), trace);
    const other = { name: passing.protocol.name, story: storyOf(trace) };
    const texts = contrast
      ? contrastTexts(contrast, { name, story }, other)
      : [alikeText(name, other.name, saved.record.steps)];
    lines.push('', ...texts.flatMap((text) => wrapped(text)));
  }
  return { saved, lines: [...lines, `Saved in ${saved.dir}`] };
}
