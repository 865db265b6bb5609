/** Turns one failing seed into a shrunk run and its story, for `squall compare`. */
import { openRecording } from '../../report/diagram/scenes.ts';
import { writeReport } from '../../report/run/page.ts';
import { cutShortText, reportLine, shrunkLines, verdictLines } from '../../report/run/text.ts';
import { contrastLines } from '../../report/story/contrast-text.ts';
import { shrinkSchedule } from '../../search/shrink/index.ts';
import { failingSchedule, saveShrunk } from '../../search/shrink/save-shrunk.ts';
import { obstacleTo } from '../../search/shrink/target.ts';
import { createExperiment, type Experiment } from '../../trial/experiment.ts';
import { optionsOf } from '../../trial/replay-source.ts';
import { recordSeed, type SavedRun } from '../../trial/saved-run.ts';
import { repeatSeed } from '../../trial/seed.ts';
import { traceSchedule } from '../replay/trace-schedule.ts';

const TIMEOUT_MS = 60_000;

/** What to call two sets of options of one protocol. */
export interface ColumnNames {
  readonly failing: string;
  readonly passing: string;
}

interface Explanation {
  readonly saved: SavedRun;
  /** The story, for the terminal. */
  readonly lines: readonly string[];
}

/**
 * Shrinks a failing seed, saves the result with its report, and tells its story. `passing` is a protocol that did not
 * fail, to contrast it with. With `names`, the two are one protocol, and `passing` keeps its own options.
 */
export function explainFailure(
  failing: Experiment,
  seed: string,
  passing: Experiment | undefined,
  dir: string,
  names?: ColumnNames,
): Explanation {
  const obstacle = obstacleTo(repeatSeed(failing, seed)[0].violations);
  if (obstacle) {
    const saved = recordSeed(failing, seed, { dir, decorate: writeReport });
    return { saved, lines: [...verdictLines(saved.record, `seed ${seed}`), obstacle, reportLine(saved)] };
  }
  const shrunk = shrinkSchedule(failing, failingSchedule(failing, seed), { timeoutMs: TIMEOUT_MS });
  const other = passing && (names ? withSameNodes(failing, passing) : sizedLike(failing, passing));
  const against = other && { ...traceSchedule(other, shrunk.steps), ...(names && { name: names.passing }) };
  const saved = saveShrunk(failing, shrunk, seed, {
    dir,
    decorate: (staging) => writeReport(staging, { against }),
  });
  const contrast = against
    ? contrastLines({ ...openRecording(saved.dir), ...(names && { name: names.failing }) }, against)
    : [];
  const caveat = shrunk.cutShort ? [cutShortText(shrunk.cutShort)] : [];
  return { saved, lines: [...shrunkLines(saved, `seed ${seed}`), '', ...contrast, ...caveat, reportLine(saved)] };
}

/** A schedule names its nodes, so a cluster of another size cannot follow it. */
function withSameNodes(model: Experiment, other: Experiment): Experiment | undefined {
  const sizesOf = ({ layout }: Experiment): string => layout.groups.map(({ name, role }) => [name, role.count]).join();
  return sizesOf(model) === sizesOf(other) ? other : undefined;
}

/** Gives the passing protocol the failing one's cluster sizes, since the schedule names those nodes. */
function sizedLike(model: Experiment, { protocol, spec }: Experiment): Experiment {
  const options = { ...spec.options, ...optionsOf(protocol, model.spec.options) };
  return createExperiment(protocol, { ...spec, options, source: spec.protocol });
}
