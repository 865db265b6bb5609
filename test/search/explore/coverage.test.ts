import { expect, test } from 'vitest';
import { nodeText } from '../../../search/explore/transitions/isolated-node.ts';
import { Replayer } from '../../../sim/drivers/replayer.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtInProtocol } from '../../../trial/load/load-protocol.ts';
import { asUsersProtocol, runTrial } from '../../support/trials.ts';
import { searched } from './support.ts';

const SEEDS = 60;

/** The text of every node after each step of a seed's run, for as long as the run stays within the bounds. */
function* statesOf(experiment, seed, { ballots, crashes = 0 }) {
  const steps = [];
  runTrial(experiment, seed, { schedule: (step) => steps.push(step) });
  const replayer = new Replayer(experiment.layout, { maxSteps: Infinity }, steps);
  const { nodes, faults, history } = replayer.cluster;
  const requestsOf = ({ self }) => {
    const lastCrash = history.findLastIndex(({ f, value }) => f === 'crash' && value === self);
    return history.slice(lastCrash + 1).filter(({ f, process }) => f === 'propose' && process === self).length;
  };
  for (const step of steps) {
    if (step.do === 'settle') return;
    expect(replayer.apply(step)).toBeUndefined();
    const isBeyond = ({ message }) => experiment.layout.system.ballotOf(message) > ballots;
    if (faults.crash > crashes || replayer.envelopes.some(isBeyond)) return;
    yield nodes.map((node) => nodeText(node, requestsOf(node)));
  }
}

test.each([
  ['paxos-three-field', {}, { ballots: 2 }, undefined],
  ['paxos', { acceptors: 2 }, { ballots: 2, crashes: 1 }, { silentNodes: false, obsoleteMessages: true }],
  ['tpaxos', { nodes: 2 }, { ballots: 2 }, undefined],
  ['last-voting', { nodes: 2 }, { ballots: 2 }, undefined],
])('the states that seeds reach in %s with %o and %o are among those explored', (name, options, bounds, reductions) => {
  // Guarded, so that messages are copied. TPaxos would otherwise get back the very objects that it sent.
  const experiment = createExperiment(asUsersProtocol(builtInProtocol(name)), { options });
  const { combinations, active, violation } = searched(experiment, bounds, reductions);
  const explored = combinations(active);
  const reached = new Set();
  for (let seed = 0; seed < SEEDS; seed++) {
    for (const texts of statesOf(experiment, String(seed), bounds))
      reached.add(active.map((at) => texts[at]).join('\n'));
  }
  expect(violation).toBeUndefined();
  expect(reached.size).toBeGreaterThan(15);
  expect([...reached].filter((state) => !explored.has(state))).toEqual([]);
});
