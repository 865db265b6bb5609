import { consensusChecker } from '../../checkers/consensus.ts';
import { causeOf, InputError } from '../../history/input-error.ts';
import type { Checker } from '../../history/verdict.ts';
import { originOf, type System } from '../../sim/api/protocol.ts';
import type { ClientPlan, Workload } from '../../sim/api/workload.ts';
import { NAMED_ONLY_FAULTS } from '../../sim/cluster/faults.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import {
  type Assumptions,
  longestDelayMs,
  mayDrop,
  mayDuplicate,
  mayReorder,
  mayStrike,
} from '../../sim/legal/assumptions.ts';
import { partsOf } from '../../store/module-path.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { checkWhole } from '../../trial/settings.ts';

const DEFAULT_BALLOTS = 3;
const DEFAULT_OPERATIONS = 3;

/** Which schedules a search is about. */
export interface Bounds {
  /** The highest ballot or phase that may start. Default: 3, if the protocol has a `ballotOf`. */
  readonly ballots?: number;
  /** The most crashes in one schedule, over all nodes. Default: 0. */
  readonly crashes?: number;
  /** The most requests in one schedule, over all the clients of a client workload. Default: 3. */
  readonly operations?: number;
}

/** What a search checks: an experiment's nodes and properties, within bounds. Refuses what cannot be explored. */
export class BoundedModel {
  readonly layout: Layout;
  /** The same nodes without the invariants, for running one node by itself. */
  readonly isolatedLayout: Layout;
  readonly ballots: number | undefined;
  readonly crashes: number;
  /** Whether a crash may keep unsynced writes. */
  readonly tears: boolean;
  /** For each node, by position: how many `propose` requests it may get each time it starts. */
  readonly valuesFor: readonly number[];
  readonly isConsensus: boolean;
  /** The properties that are checked. */
  readonly checked: readonly string[];
  /** How many checkers of whole histories the protocol has besides, which a search of states cannot run. */
  readonly checkersLeftOut: number;
  readonly assumptions: Assumptions;
  /** Whether every message may be lost, repeated, overtaken and delayed without end, and every node paused. */
  readonly allowsAnyDelivery: boolean;
  readonly clients: ClientPlan | undefined;
  readonly operations: number | undefined;
  /** The positions of the nodes that take the clients' requests. */
  readonly servers: readonly number[];
  /** The least that a client waits before it gives up. */
  readonly patienceMs: number;
  /** Whether the history is part of each state, and is given to the `checkers`. */
  readonly judgesHistories: boolean;
  readonly checkers: readonly Checker[];
  /** Whether any checker that is run is the user's, and so may be about the end of a run. */
  readonly hasOwnCheckers: boolean;

  constructor(experiment: Experiment, bounds: Bounds) {
    const { layout, protocol, checkers, assumptions } = experiment;
    const { workload, invariants = {}, ballotOf } = layout.system;
    const hosted = layout.groups.find(({ role }) => role.actor.hosting);
    if (hosted) {
      const { adapter } = partsOf(originOf(protocol)?.source ?? '');
      const subject = adapter?.noun ?? `a program, and the ${hosted.name} of ${protocol.name} run one`;
      throw new InputError(`explore cannot see the state of ${subject}. Try it on many seeds with "squall soak".`);
    }
    const unexplored = NAMED_ONLY_FAULTS.find((fault) => fault !== 'torn' && assumptions.faults.includes(fault));
    if (unexplored)
      throw new InputError(`explore cannot try the fault ${unexplored}. Leave it out, or use "squall soak".`);
    const clients = followedPlan(workload);
    if (workload && !workload.proposers && !clients) {
      throw new InputError(
        `${protocol.name} drives its clients by code of its own, whose choices explore cannot list. Use clientWorkload() or consensusWorkload(), or try it on many seeds with "squall soak".`,
      );
    }
    if (clients?.finalOperationsOf) {
      throw new InputError(
        `The model ${clients.finalOperationsOf} needs final operations after faults have healed, which explore does not make. Try ${protocol.name} on many seeds with "squall soak".`,
      );
    }
    if (bounds.operations !== undefined && !clients) {
      throw new InputError(`${protocol.name} has no client workload, so leave out --operations.`);
    }
    const hasBallots = ballotOf !== undefined || layout.groups.some(({ role }) => role.actor.ballotOf);
    if (bounds.ballots !== undefined && !hasBallots) {
      throw new InputError(
        `${protocol.name} does not say what its ballots are. Give it a line such as "ballotOf: (message) => message.ballot", or leave out --ballots.`,
      );
    }
    this.layout = layout;
    this.isolatedLayout = new Layout({ ...layout.system, invariants: undefined });
    this.ballots = hasBallots ? (bounds.ballots ?? DEFAULT_BALLOTS) : undefined;
    this.crashes = layout.members.some((member) => mayStrike(assumptions, 'crash', member)) ? (bounds.crashes ?? 0) : 0;
    checkWhole('The number of ballots', this.ballots ?? 1, 1);
    checkWhole('The number of crashes', bounds.crashes ?? 0, 0);
    checkWhole('The number of operations', bounds.operations ?? 1, 1);
    if (this.crashes === 0 && experiment.spec.faults.only?.includes('torn')) {
      throw new InputError(
        'The fault torn acts only when a node crashes, and the bound on crashes is 0. Add --crashes 1.',
      );
    }
    this.tears = this.crashes > 0 && assumptions.faults.includes('torn');
    this.assumptions = assumptions;
    this.allowsAnyDelivery =
      mayReorder(assumptions) &&
      longestDelayMs(assumptions) === Infinity &&
      layout.members.every(
        (one) =>
          mayDrop(assumptions, one, one) && mayDuplicate(assumptions, one, one) && mayStrike(assumptions, 'pause', one),
      );
    this.clients = clients;
    this.operations = clients && (bounds.operations ?? DEFAULT_OPERATIONS);
    this.servers = clients ? findServers(layout, clients) : [];
    this.patienceMs = clients
      ? Math.ceil(clients.patienceMs(Math.min(...experiment.probe().profile.timeoutsMs)))
      : Infinity;
    const proposers = findProposers(layout);
    this.valuesFor = layout.members.map(({ id }) => proposers.filter((proposer) => proposer === id).length);
    this.isConsensus = !clients && (workload !== undefined || checkers.includes(consensusChecker));
    const onStates = [...(this.isConsensus ? ['agreement', 'validity', 'integrity'] : []), ...Object.keys(invariants)];
    this.judgesHistories = clients !== undefined || onStates.length === 0;
    this.checkers = checkers;
    const ownCheckers = countOwnCheckers(layout.system, clients, this.isConsensus);
    this.hasOwnCheckers = this.judgesHistories && ownCheckers > 0;
    this.checkersLeftOut = this.judgesHistories ? 0 : Math.max(0, ownCheckers);
    const declared = [
      ...(clients?.hasModel ? ['linearizability'] : []),
      ...onStates,
      ...(this.hasOwnCheckers ? ["the protocol's own checkers"] : []),
    ];
    this.checked =
      declared.length === 0 && callsAlways(protocol.build(experiment.spec.options)) ? ['assertion'] : declared;
    if (this.checked.length === 0) {
      throw new InputError(
        `${protocol.name} has nothing to check. Give it consensusWorkload(), a model, checkers or invariants, or call context.always in a handler.`,
      );
    }
  }

  /** The most requests that any one schedule can hold. */
  get mostRequests(): number {
    return this.valuesFor.reduce((sum, values) => sum + values, this.crashes * Math.max(...this.valuesFor));
  }

  isBeyond(ballot: number | undefined): boolean {
    return ballot !== undefined && ballot > (this.ballots ?? Infinity);
  }
}

/**
 * The checkers that the protocol names itself: those beside its workload, and those that it gave the workload. Guards
 * wrap every checker, so Squall's own can be told from the user's only by what the workload is known to bring.
 */
function countOwnCheckers({ workload, checkers = [] }: System, clients: ClientPlan | undefined, isConsensus: boolean) {
  const builtIn = { termination: clients !== undefined, linearizability: clients?.hasModel, consensus: isConsensus };
  return checkers.length + (workload?.checkers?.length ?? 0) - Object.values(builtIn).filter(Boolean).length;
}

/** A copy of a workload that was given another `drive` no longer follows the plan. */
function followedPlan(workload: Workload | undefined): ClientPlan | undefined {
  return workload?.plan?.drive === workload?.drive ? workload?.plan : undefined;
}

function findServers(layout: Layout, { role }: ClientPlan): number[] {
  try {
    return layout.group(role).ids.map((id) => layout.positions.get(id)!);
  } catch (error) {
    throw new InputError(`The workload cannot name the nodes that take its requests: ${causeOf(error)}.`);
  }
}

function findProposers(layout: Layout): readonly string[] {
  try {
    return layout.system.workload?.proposers?.((role) => layout.group(role).ids) ?? [];
  } catch (error) {
    throw new InputError(`The workload cannot name its proposers: ${causeOf(error)}.`);
  }
}

/** A search with nothing to check would be valid whatever the protocol did. So `always` must be seen in a handler's text. */
function callsAlways({ roles }: System): boolean {
  return Object.values(roles).some(({ actor }) =>
    (['start', 'message', 'timer', 'request'] as const).some((handler) => /\balways\(/.test(String(actor[handler]))),
  );
}
