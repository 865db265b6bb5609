import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { repeatedTrial } from '../../support/trials.ts';

/** Two nodes, whose `tick` timers fire at 10 and 11 ms on a perfect network. */
export function ticking({ start = () => ({}), ...handlers }, system = {}) {
  const actor = {
    start(context) {
      context.setTimer('tick', 10 + context.index);
      return start(context);
    },
    ...handlers,
  };
  return experimentOf(actor, system);
}

export function experimentOf(actor, system = {}) {
  const protocol = defineProtocol({ name: 'toy', roles: { nodes: { count: 2, actor } }, ...system });
  return createExperiment(protocol, { faults: { only: [] } });
}

export function violationsOf(experiment) {
  return repeatedTrial(experiment, '1').violations;
}
