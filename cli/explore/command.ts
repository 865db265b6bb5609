import type { CommandModule } from 'yargs';
import type { ExploreOptions } from '../../library/explore.ts';
import { parseDurationMs } from '../duration.ts';
import {
  example,
  FAULTS_HELP,
  type Flags,
  folderOf,
  JSON_FLAG,
  megabytesOf,
  numberOf,
  optionsOf,
  settingsOf,
  textOf,
  valueFlag,
  withOptionFlags,
} from '../flags.ts';
import { interruptible } from '../interruption.ts';
import { exitWith, print, printJson } from '../output.ts';

const command: CommandModule = {
  command: 'explore <protocol>',
  describe: 'Check every schedule within bounds, and find the shortest that fails',
  builder: (yargs) =>
    withOptionFlags(
      yargs
        .positional('protocol', { type: 'string', describe: 'A built-in name, or the path of a module' })
        .option('ballots', valueFlag('The highest ballot or phase that may start [default: 3]'))
        .option('crashes', valueFlag('The most crashes in one schedule [default: 0]'))
        .option('operations', valueFlag('The most requests of clients in one schedule [default: 3]'))
        .option('faults', valueFlag(`${FAULTS_HELP} [default: the protocol's]`))
        .option('depth', valueFlag('The most steps in one schedule [default: no limit]'))
        .option('timeout', valueFlag('How long to search before answering "unknown" [default: 10m]'))
        .option('max-memory', valueFlag("The most memory, such as 2GB [default: half of the machine's, up to 8GB]"))
        .option('out', valueFlag('The folder for a counterexample [default: runs/<protocol>/explore]'))
        .option('json', JSON_FLAG),
    )
      // Taken only so that the refusal can say why.
      .hide('maelstrom')
      .hide('workload')
      .example(...example('Find the shortest way to break agreement', 'explore paxos-two-field --ballots 3'))
      .example(...example('Show that no single crash can', 'explore paxos --ballots 2 --crashes 1')),
  handler: run,
};

export default command;

async function run(flags: Flags): Promise<void> {
  const limits = limitsOf(flags);
  const [{ exploreAndSave }, { StatusLine }, text] = await Promise.all([
    import('./explore-and-save.ts'),
    import('../../report/terminal/status-line.ts'),
    import('../../report/explore/text.ts'),
  ]);
  const status = new StatusLine(process.stderr);
  const { experiment, exploration } = await exploreAndSave({
    ...limits,
    protocol: textOf(flags, 'protocol')!,
    options: optionsOf(flags),
    faults: settingsOf(flags).faults,
    out: folderOf(flags),
    interruptible: (search) => interruptible(search).finally(() => status.clear()),
    onProgress: (progress) => status.update(text.exploreProgressText(progress)),
  });
  exitWith(exploration.verdict);
  if (flags.json) printJson(text.exploreJson(experiment, exploration));
  else print(text.exploreLines(experiment, exploration));
}

function limitsOf(flags: Flags): ExploreOptions {
  const timeout = textOf(flags, 'timeout');
  return {
    ballots: numberOf(flags, 'ballots'),
    crashes: numberOf(flags, 'crashes'),
    operations: numberOf(flags, 'operations'),
    depth: numberOf(flags, 'depth'),
    timeoutMs: timeout === undefined ? undefined : parseDurationMs(timeout, '--timeout'),
    maxMegabytes: megabytesOf(flags, 'max-memory'),
  };
}
