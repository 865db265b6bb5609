import { join } from 'node:path';
import { saveReplay } from '../../library/replay.ts';
import { writeReport } from '../../report/run/page.ts';
import { defineProtocol } from '../../sim/index.ts';
import { createExperiment, loadExperiment } from '../../trial/experiment.ts';
import { experimentFor, openSource } from '../../trial/replay-source.ts';
import { recordSeed, saveRun } from '../../trial/saved-run.ts';
import { replayTrial } from '../../trial/trial.ts';
import { ROOT, scratch } from './cli.ts';
import { runTrial } from './trials.ts';

export const HOSTILE = `</script></text><img src=x onerror="document.title='owned'">'&amp;]]><!--\u001b[31m;#35;%%{init:{}}%%\nend`;

/** The folder of a known schedule's run, on its own protocol or another. */
export async function knownRun(name: string, protocol?: string) {
  const source = openSource(join(ROOT, 'runs/known', `${name}.ndjson`));
  return saveReplay(await experimentFor(source, protocol), source, scratch()).dir;
}

/** The folder of a run with every kind of fault that is drawn. */
export async function stormyRun(protocol = 'paxos', options = {}) {
  const experiment = await loadExperiment({ protocol, options });
  for (let seed = 1; ; seed++) {
    const { faults, steps } = runTrial(experiment, String(seed));
    const hasAll = faults.crash && faults.pause && faults.partition && faults.drop && faults.duplicate;
    if (hasAll && steps > 80 && steps < 1500) {
      return recordSeed(experiment, String(seed), { dir: scratch(), decorate: writeReport }).dir;
    }
  }
}

/** The folder of a run in which everything that a protocol can name is `text`. */
export function runNamed(text: string) {
  const actor = {
    start: () => ({ [text]: 'calm' }),
    request(state, { id }, context) {
      state[text] = text;
      context.write(text, text);
      context.setTimer(text, 5);
      context.broadcast(text, { type: text, [text]: text });
      context.reply(id, 'fail', text, text);
    },
    message() {
      throw new Error(text);
    },
  };
  const roles = { [text]: { count: 2, actor, id: (index) => text + index } };
  const experiment = createExperiment(defineProtocol({ name: text, roles, describe: () => text }));
  const route = { from: `${text}0`, type: text };
  const steps = [
    { do: 'request', node: `${text}0`, f: text, key: text, value: text },
    { do: 'drop', ...route, to: `${text}0` },
    { do: 'deliver', ...route, to: `${text}1` },
  ];
  const destination = { dir: scratch(), decorate: writeReport };
  return saveRun(experiment, { origin: 'replay', seed: text }, destination, (sinks) =>
    replayTrial(experiment, steps, sinks),
  ).dir;
}
