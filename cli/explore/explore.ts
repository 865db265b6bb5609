/** What `squall explore` does. Unlike the library's `explore`, it loads the protocol by name, and always saves. */
import { runExplore } from '../../library/explore.ts';
import { exploreJson, exploreLines, exploreProgressText } from '../../report/explore/text.ts';
import { StatusLine } from '../../report/terminal/status-line.ts';
import { folderFor } from '../../store/run/default-folder.ts';
import { loadExperiment } from '../../trial/experiment.ts';
import { durationOf, type Flags, faultsOf, folderOf, megabytesOf, numberOf, optionsOf, textOf } from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { exitWith, print, printJson } from '../output.ts';

export async function explore(flags: Flags): Promise<void> {
  const limits = {
    ballots: numberOf(flags, 'ballots'),
    crashes: numberOf(flags, 'crashes'),
    operations: numberOf(flags, 'operations'),
    depth: numberOf(flags, 'depth'),
    timeoutMs: durationOf(flags, 'timeout'),
    maxMegabytes: megabytesOf(flags, 'max-memory'),
  };
  const system = { protocol: textOf(flags, 'protocol')!, options: optionsOf(flags), faults: faultsOf(flags) };
  const folder = folderOf(flags);
  const experiment = await loadExperiment(system);
  const out = folder ?? folderFor(experiment, 'explore');
  const status = new StatusLine(process.stderr);
  // Only the search catches Ctrl-C, so that it still ends the process while a user's module is loading.
  const exploration = await interruptible((signal) =>
    runExplore(experiment, {
      ...limits,
      out,
      signal,
      onProgress: (soFar) => status.update(exploreProgressText(soFar)),
    }),
  ).finally(() => status.clear());
  exitWith(exploration.verdict);
  if (flags.json) printJson(exploreJson(experiment, exploration));
  else print(exploreLines(experiment, exploration));
}
