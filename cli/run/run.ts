/** What `squall run` does. Unlike the library's `run`, it loads the protocol by name, always saves, and survives a hang. */
import { seedOf } from '../../library/arguments.ts';
import { writeReport } from '../../report/run/page.ts';
import { runJson, runLines, shrinkHintLines, strategyLines, tallyLines } from '../../report/run/text.ts';
import { findLostRun } from '../../search/pool/dry-run.ts';
import { recordUpTo } from '../../search/pool/lost-run.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { runCommand } from '../../trial/command-line.ts';
import { loadExperiment } from '../../trial/experiment.ts';
import { freshSeed } from '../../trial/seed.ts';
import { type Flags, folderOf, settingsOf, textOf } from '../flags.ts';
import { exitWith, print, printJson } from '../output.ts';

export async function run(flags: Flags): Promise<void> {
  const system = { protocol: textOf(flags, 'protocol')!, ...settingsOf(flags) };
  const givenSeed = textOf(flags, 'seed');
  const out = folderOf(flags);
  const experiment = await loadExperiment(system);
  const seed = seedOf(givenSeed ?? freshSeed());
  const dir = out ?? folderFor(experiment, seed);
  const lostRun = await findLostRun(experiment, seed);
  const recorded = recordUpTo(lostRun, experiment, seed, { dir, decorate: writeReport });
  // The strategy stays unknown if the run was lost before it began, or together with its process.
  const saved = { ...recorded, strategy: recorded.record.mix?.strategy ?? lostRun?.strategy };
  exitWith(saved.record.verdict);
  if (flags.json) return printJson(runJson(saved));
  print([
    ...runLines(saved, `seed ${seed}`),
    ...strategyLines(saved),
    ...tallyLines(saved),
    `Repeat it: ${runCommand(experiment.spec, experiment.protocol.options, seed)}`,
    ...shrinkHintLines(saved),
  ]);
}
