/**
 * A partial-order reduction: nodes that only listen, such as learners, are left out of the main search.
 *
 * A node is silent if it sends nothing, proposes nothing and is read by no invariant. It cannot affect another node,
 * and the set of messages that it may receive only grows. So in any schedule its steps can be moved to the end, without
 * changing the schedule's length, its crashes or its set of facts. No property relates the decisions of more than two
 * nodes. A shortest violation is therefore a shortest path of the other nodes, followed by the steps of at most two
 * silent ones.
 *
 * The search assumes that a node is silent, and tests the assumption as it goes. From every state of the other nodes,
 * it tries every step of every silent node. If a supposedly silent node can ever send, its first send is found that
 * way. `NotSilent` is then thrown, and the search starts again with that node among the others.
 */
import type { MonitorState } from '../state-space/monitor.ts';
import { NOT_YET_KNOWN, RowTable } from '../state-space/row-table.ts';
import { type Counterexample, NotSilent, type StateSpace } from '../state-space/state-space.ts';
import type { LocalState, Transition } from '../transitions/transition.ts';

/** A node that exceeds these limits may have infinitely many states, so it joins the main search instead. */
const MOST_STATES_ALONE = 20_000;
const MOST_STEPS_ALONE = 64;
const NO_COUNTEREXAMPLE = -1;

/** A shortest way for one node to bring the monitor to a new value. */
interface Walk {
  readonly monitor: MonitorState;
  readonly transitions: readonly Transition[];
  readonly steps: number;
}

export class SilentNodes {
  private readonly space: StateSpace;
  private readonly positions: readonly number[];
  /** The cache key: the id of the monitor's state, then the ids of each silent node's local state and inbox. */
  private readonly situation: Int32Array;
  private readonly situations: RowTable;
  private readonly counterexamples: Counterexample[] = [];
  private readonly walks = new Map<string, readonly Walk[]>();

  constructor(space: StateSpace, positions: readonly number[]) {
    this.space = space;
    this.positions = positions;
    this.situation = new Int32Array(1 + 2 * positions.length);
    this.situations = new RowTable(this.situation.length, space.budget);
  }

  /** The fewest steps of silent nodes that break a property, from a state of the others. */
  shortestCounterexample(monitor: MonitorState, locals: Int32Array, inboxes: Int32Array): Counterexample | undefined {
    const { situation, situations, positions } = this;
    situation[0] = monitor.id;
    for (let at = 0; at < positions.length; at++) {
      situation[1 + 2 * at] = locals[positions[at]!]!;
      situation[2 + 2 * at] = inboxes[positions[at]!]!;
    }
    const id = situations.intern(situation, NOT_YET_KNOWN);
    if (situations.value(id) === NOT_YET_KNOWN) {
      const counterexample = this.findCounterexample(monitor);
      situations.setValue(id, counterexample ? this.counterexamples.push(counterexample) - 1 : NO_COUNTEREXAMPLE);
    }
    return situations.value(id) === NO_COUNTEREXAMPLE ? undefined : this.counterexamples[situations.value(id)];
  }

  private findCounterexample(monitor: MonitorState): Counterexample | undefined {
    let best: Counterexample | undefined;
    const consider = (...walks: Walk[]): void => {
      const property = walks.at(-1)!.monitor.broken;
      const steps = walks.reduce((sum, walk) => sum + walk.steps, 0);
      if (property === undefined || steps >= (best?.steps ?? Infinity)) return;
      best = { property, steps, transitions: walks.flatMap((walk) => walk.transitions) };
    };
    for (let first = 0; first < this.positions.length; first++) {
      for (const walk of this.walksOf(first, monitor)) {
        consider(walk);
        if (walk.monitor.broken || walk.monitor.facts.length === monitor.facts.length) continue;
        for (let second = first + 1; second < this.positions.length; second++) {
          for (const further of this.walksOf(second, walk.monitor)) consider(walk, further);
        }
      }
    }
    return best;
  }

  private walksOf(at: number, monitor: MonitorState): readonly Walk[] {
    const [localId, inbox] = [this.situation[1 + 2 * at]!, this.situation[2 + 2 * at]!];
    const key = `${localId} ${inbox} ${monitor.id}`;
    const walks = this.walks.get(key) ?? walkAlone(this.space, this.space.transitions.locals[localId]!, inbox, monitor);
    this.walks.set(key, walks);
    return walks;
  }
}

interface Visit {
  readonly local: LocalState;
  readonly monitor: MonitorState;
  readonly steps: number;
  readonly transition?: Transition;
  readonly earlier?: Visit;
}

/** A breadth-first search of one node's steps. */
function walkAlone(
  { transitions, inboxes, monitors, budget }: StateSpace,
  start: LocalState,
  inbox: number,
  initial: MonitorState,
): Walk[] {
  const messageIds = inboxes.list(inbox);
  const queue: Visit[] = [{ local: start, monitor: initial, steps: 0 }];
  const seen = new Map([[initial, new Set([start])]]);
  const walks: Walk[] = [];
  const reach = (earlier: Visit, monitor: MonitorState, transition?: Transition): void => {
    const local = transition?.to ?? earlier.local;
    if (seen.get(monitor)?.has(local)) return;
    const visit = { local, monitor, steps: earlier.steps + 1, transition, earlier };
    if (queue.push(visit) > MOST_STATES_ALONE || visit.steps > MOST_STEPS_ALONE) throw new NotSilent([start.position]);
    if (!seen.has(monitor) && !monitor.isMidCrash)
      walks.push({ monitor, steps: visit.steps, transitions: transitionsTo(visit) });
    seen.set(monitor, (seen.get(monitor) ?? new Set<LocalState>()).add(local));
  };
  const tryAll = (visit: Visit, possible: readonly Transition[]): void => {
    for (const transition of possible) {
      const monitor = monitors.after(visit.monitor, transition);
      if (!monitor) continue;
      if (transition.sends.length > 0 || transition.facts.some(({ f }) => f === 'propose'))
        throw new NotSilent([start.position]);
      reach(visit, monitor, transition);
    }
  };
  for (const visit of queue) {
    budget.spend();
    if (visit.monitor.isMidCrash) reach(visit, monitors.afterCrash(visit.monitor));
    else if (!visit.monitor.broken) {
      for (const messageId of messageIds) tryAll(visit, transitions.deliveries(visit.local, messageId));
      tryAll(visit, transitions.spontaneous(visit.local));
    }
  }
  return walks;
}

function transitionsTo(last: Visit): Transition[] {
  const transitions: Transition[] = [];
  for (let visit: Visit | undefined = last; visit; visit = visit.earlier)
    if (visit.transition) transitions.push(visit.transition);
  return transitions.reverse();
}
