import { consensusWorkload } from '../../../protocols/workloads/consensus.ts';
import { BoundedModel } from '../../../search/explore/bounds.ts';
import { Budget } from '../../../search/explore/budget.ts';
import { Confirmer } from '../../../search/explore/counterexample/confirm.ts';
import { MainSearch } from '../../../search/explore/main-search.ts';
import { StateSpace } from '../../../search/explore/state-space/state-space.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { builtInProtocol } from '../../../trial/load/load-protocol.ts';

export const NO_REDUCTIONS = { silentNodes: false, obsoleteMessages: false };

export function builtIn(name, options = {}) {
  return createExperiment(builtInProtocol(name), { options });
}

/** A user's protocol, from an actor or a whole role for each name. Its first role proposes. */
export function own(roles, rest = {}) {
  const entries = Object.entries(roles).map(([name, role]) => [name, role.actor ? role : { count: 1, actor: role }]);
  return createExperiment(
    defineProtocol({ name: 'own', roles: Object.fromEntries(entries), workload: consensusWorkload(), ...rest }),
  );
}

/** A finished search, with the parts that `explore` does not show. */
export function searched(experiment, bounds, reductions?) {
  const space = new StateSpace(new BoundedModel(experiment, bounds), new Budget(Infinity, Infinity));
  const search = new MainSearch(space, Infinity, new Confirmer(experiment), reductions);
  Array.from(search.run());
  /** The combinations of states that the nodes at `positions` were found in. */
  const combinations = (positions) => {
    const found = new Set();
    for (let id = 0; id < search.states.size; id++) {
      const { locals } = search.stateOf(id);
      found.add(positions.map((position) => space.transitions.locals[locals[position]].text).join('\n'));
    }
    return found;
  };
  const everyone = [...experiment.layout.members.keys()];
  const active = everyone.filter((position) => !search.silent.includes(position));
  const factSets = new Set(
    space.monitors.all.map(({ facts }) =>
      facts
        .map(({ process, f, value }) => `${process} ${f} ${value}`)
        .sort()
        .join(),
    ),
  );
  return { states: search.states.size, violation: search.violation(), everyone, active, combinations, factSets };
}
