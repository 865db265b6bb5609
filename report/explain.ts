import { Experiment } from '../search/experiment.ts';
import { recordSeed, repeatedTrial } from '../search/recorded-seed.ts';
import { optionsOf } from '../search/replay-source.ts';
import { defaultFolder } from '../search/run-folder.ts';
import type { Destination, SavedRun } from '../search/saved-run.ts';
import { shrinkSeed } from '../search/shrink/saved.ts';
import { obstacleTo } from '../search/shrink/target.ts';
import { readTrace, traceOf } from '../search/trace-file.ts';
import { contrastLines } from './contrast-text.ts';
import { shrunkLines, verdictLines } from './run-text.ts';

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
  const contrast = passing
    ? contrastLines(
        { name, trace: () => readTrace(saved.dir) },
        { name: passing.protocol.name, trace: () => traceOf(sizedLike(failing, passing), saved.shrunk.steps) },
      )
    : [];
  return { saved, lines: [...shrunkLines(saved, `seed ${seed}`), '', ...contrast, `Saved in ${saved.dir}`] };
}

/** A flaw may have other default sizes than its correct protocol, and a schedule fits only its own. */
function sizedLike(model: Experiment, { protocol, spec }: Experiment): Experiment {
  const options = { ...spec.options, ...optionsOf(protocol, model.spec.options) };
  return new Experiment(protocol, { ...spec, options }, spec.protocol);
}
