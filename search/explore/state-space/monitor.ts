/**
 * The monitor is the part of a state that belongs to no node. It remembers what was proposed and decided, so that the
 * consensus properties can be checked on states, and it counts crashes and requests, so that they stay within bounds.
 */
import { consensusChecker } from '../../../checkers/consensus.ts';
import type { Operation } from '../../../history/operation.ts';
import { canonical } from '../../../history/plain-data.ts';
import type { Transition } from '../transitions/transition.ts';

interface MonitorFields {
  /** The distinct `propose` and `decide` facts. */
  readonly facts: readonly Operation[];
  readonly crashes: number;
  readonly requests: number;
  /** A crash inside a handler counts as two steps. Between them, nothing else may happen. */
  readonly isMidCrash: boolean;
  /** The property that has broken. */
  readonly broken: string | undefined;
}

/** One state of the monitor. `next` caches the state that each transition leads to. */
export interface MonitorState extends MonitorFields {
  readonly id: number;
  readonly next: Map<Transition | 'crashed', MonitorState>;
}

/**
 * Gives each monitor state an id. Histories with the same set of facts share a state. That is sound because whether a
 * new fact breaks agreement, validity or integrity depends only on which facts came before it, and not on their order
 * or how often they were repeated.
 */
export class MonitorStates {
  readonly all: MonitorState[] = [];
  readonly empty: MonitorState;
  /** Why the search may have missed a result of some handler, once it has taken such a handler's transition. */
  doubt: string | undefined;
  private readonly byText = new Map<string, MonitorState>();
  private readonly mostCrashes: number;

  constructor(mostCrashes: number) {
    this.mostCrashes = mostCrashes;
    this.empty = this.intern({ facts: [], crashes: 0, requests: 0, isMidCrash: false, broken: undefined });
  }

  get hasDecision(): boolean {
    return this.all.some(({ facts }) => facts.some(({ f }) => f === 'decide'));
  }

  /** The monitor's state after a transition, or undefined if the transition would exceed the bound on crashes. */
  after(monitor: MonitorState, transition: Transition): MonitorState | undefined {
    if (transition.isInvisible) return monitor;
    if (transition.crashes && monitor.crashes >= this.mostCrashes) return undefined;
    this.doubt ??= transition.doubt;
    return monitor.next.get(transition) ?? this.link(monitor, transition, fieldsAfter(monitor, transition));
  }

  /** The second step of a crash inside a handler. */
  afterCrash(monitor: MonitorState): MonitorState {
    return monitor.next.get('crashed') ?? this.link(monitor, 'crashed', { ...monitor, isMidCrash: false });
  }

  private link(monitor: MonitorState, key: Transition | 'crashed', fields: MonitorFields): MonitorState {
    const next = this.intern(fields);
    monitor.next.set(key, next);
    return next;
  }

  private intern({ facts, crashes, requests, isMidCrash, broken }: MonitorFields): MonitorState {
    const distinct = new Map(facts.map((fact) => [canonical([fact.process, fact.f, fact.value]), fact]));
    const text = canonical([[...distinct.keys()].sort(), crashes, requests, isMidCrash, broken]);
    const known = this.byText.get(text);
    if (known) return known;
    const id = this.all.length;
    const monitor = { id, facts: [...distinct.values()], crashes, requests, isMidCrash, broken, next: new Map() };
    this.all.push(monitor);
    this.byText.set(text, monitor);
    return monitor;
  }
}

function fieldsAfter(monitor: MonitorState, transition: Transition): MonitorFields {
  const facts = [...monitor.facts, ...transition.facts];
  return {
    facts,
    crashes: monitor.crashes + Number(transition.crashes),
    requests: monitor.requests + Number(transition.action.event.do === 'request'),
    isMidCrash: transition.action.crashAfter !== undefined,
    broken: monitor.broken ?? transition.broke ?? consensusChecker(facts).violations[0]?.property,
  };
}
