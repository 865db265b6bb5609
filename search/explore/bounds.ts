import { consensusChecker } from '../../checkers/consensus.ts';
import { causeOf, InputError } from '../../history/input-error.ts';
import { hostedSource } from '../../programs/maelstrom/load.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import type { Experiment } from '../trial/experiment.ts';
import { checkWhole } from '../trial/settings.ts';

const DEFAULT_BALLOTS = 3;

/** Which schedules a search is about. */
export interface Bounds {
  /** The highest ballot or phase that may start. Default: 3, if the protocol has a `ballotOf`. */
  readonly ballots?: number;
  /** The most crashes in one schedule, over all nodes. Default: 0. */
  readonly crashes?: number;
}

/** What a search checks: an experiment's nodes and properties, within bounds. Refuses what cannot be explored. */
export class BoundedModel {
  readonly layout: Layout;
  /** The same nodes without the invariants, for running one node by itself. */
  readonly isolatedLayout: Layout;
  readonly ballots: number | undefined;
  readonly crashes: number;
  /** For each node, by position: how many `propose` requests it may get each time it starts. */
  readonly valuesFor: readonly number[];
  readonly isConsensus: boolean;
  /** The properties that are checked. */
  readonly checked: readonly string[];
  /** How many checkers of whole histories the protocol has besides, which a search of states cannot run. */
  readonly checkersLeftOut: number;

  constructor({ layout, protocol, checkers }: Experiment, bounds: Bounds) {
    const { workload, invariants = {}, ballotOf } = layout.system;
    if (hostedSource(protocol) !== undefined) {
      throw new InputError(
        'explore cannot see the state of a Maelstrom program. Try it on many seeds with "squall soak".',
      );
    }
    if (workload && !workload.proposers) {
      throw new InputError(
        `${protocol.name} has a client workload, and explore does not support those. Try it on many seeds with "squall soak".`,
      );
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
    this.crashes = bounds.crashes ?? 0;
    checkWhole('The number of ballots', this.ballots ?? 1, 1);
    checkWhole('The number of crashes', this.crashes, 0);
    const proposers = proposersOf(layout);
    this.valuesFor = layout.members.map(({ id }) => proposers.filter((proposer) => proposer === id).length);
    this.isConsensus = workload !== undefined || checkers.includes(consensusChecker);
    this.checked = [...(this.isConsensus ? ['agreement', 'validity', 'integrity'] : []), ...Object.keys(invariants)];
    this.checkersLeftOut = Math.max(0, checkers.length - Number(this.isConsensus));
    if (this.checked.length === 0) {
      throw new InputError(`${protocol.name} has nothing to check. Give it consensusWorkload() or invariants.`);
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

function proposersOf(layout: Layout): readonly string[] {
  try {
    return layout.system.workload?.proposers?.((role) => layout.group(role).ids) ?? [];
  } catch (error) {
    throw new InputError(`The workload cannot name its proposers: ${causeOf(error)}.`);
  }
}
