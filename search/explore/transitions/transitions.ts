/**
 * Finds what one node can do from one of its states. Each handler is run with every combination of its random draws,
 * and with a crash before each of its effects. With `torn`, a crash also comes before each write, and keeps every
 * subset of the unsynced writes. The results are cached, so the search itself only looks them up.
 */
import { causeOf, InputError } from '../../../history/input-error.ts';
import type { Operation } from '../../../history/operation.ts';
import type { Invocation } from '../../../sim/api/workload.ts';
import { keepsOf } from '../../../sim/disk/torn.ts';
import { mayStrike } from '../../../sim/legal/assumptions.ts';
import type { Envelope } from '../../../sim/network/envelope.ts';
import type { BoundedModel } from '../bounds.ts';
import { type Budget, CutShort } from '../budget.ts';
import { nextDraws } from './draws.ts';
import { exactText } from './exact-text.ts';
import { type Action, type HandlerOutput, IsolatedNode, type NetworkMessage, type NodeEvent } from './isolated-node.ts';
import type { LocalState, Transition } from './transition.ts';

/** The most combinations of draws that are tried for one call of a handler. */
const MOST_COMBINATIONS = 10_000;
/** A Map holds no more than 2^24 entries. */
const MOST_TEXTS = 2 ** 24 - 1;
const TOO_MANY_DRAWS = 'draws from more random values than can be tried; for a jitter, give setTimer a range';
const TOO_MANY_WRITES = 'holds so many unsynced writes that not every subset can be tried';
const READS_THE_CLOCK = 'reads the clock, whose readings cannot all be tried';
const NO_TRANSITIONS: readonly Transition[] = [];

/** Gives ids to local states and messages, and caches transitions. Those that change nothing are left out, except for the exact search. */
export class Transitions {
  readonly locals: LocalState[] = [];
  readonly messages: NetworkMessage[] = [];
  /** How often a handler has run. */
  calls = 0;
  /** Whether any node could do more than crash, and restart into a state that it had been in. */
  hasSteps = false;
  private readonly isExact: boolean;
  private readonly model: BoundedModel;
  private readonly budget: Budget;
  private readonly localsByText = new Map<string, LocalState>();
  private readonly messagesByText = new Map<string, NetworkMessage>();
  /** The node that ran last, if its handler changed nothing. Reusing it saves replaying its steps. */
  private spare: { readonly local: LocalState; readonly isolated: IsolatedNode } | undefined;

  constructor(model: BoundedModel, budget: Budget, isExact: boolean) {
    this.isExact = isExact;
    this.model = model;
    this.budget = budget;
  }

  starts(position: number): readonly Transition[] {
    return this.find(position, undefined, { do: 'start' });
  }

  deliveries(local: LocalState, messageId: number): readonly Transition[] {
    if (local.status === 'crashed') return NO_TRANSITIONS;
    return (
      local.known.get(messageId) ??
      this.learn(local, messageId, [{ do: 'deliver', message: this.messages[messageId]! }])
    );
  }

  requests(local: LocalState, number: number): readonly Transition[] {
    if (!local.awaitsRequest) return NO_TRANSITIONS;
    return local.known.get(~number) ?? this.learn(local, ~number, [{ do: 'request', number }]);
  }

  operations(local: LocalState, number: number, invocation: Invocation): readonly Transition[] {
    const key = exactText([number, invocation]);
    return local.known.get(key) ?? this.learn(local, key, [{ do: 'request', number, invocation }]);
  }

  /** The transitions that need no input: a running node's timers and crash, or a crashed node's restart. */
  spontaneous(local: LocalState): readonly Transition[] {
    const known = local.known.get('spontaneous');
    if (known) return known;
    const events: NodeEvent[] = local.timers.map((name) => ({ do: 'timer', name }));
    if (this.mayCrash(local.position)) events.push({ do: local.status === 'crashed' ? 'restart' : 'crash' });
    return this.learn(local, 'spontaneous', events);
  }

  private mayCrash(position: number): boolean {
    const { crashes, assumptions, layout } = this.model;
    return crashes > 0 && mayStrike(assumptions, 'crash', layout.members[position]!);
  }

  private learn(local: LocalState, key: number | string, events: readonly NodeEvent[]): readonly Transition[] {
    const found = events.flatMap((event) => this.find(local.position, local, event));
    const transitions = found.length === 0 ? NO_TRANSITIONS : found;
    local.known.set(key, transitions);
    return transitions;
  }

  /** Tries an event with every combination of draws, and with a crash before each effect. */
  private find(position: number, from: LocalState | undefined, event: NodeEvent): Transition[] {
    const byResult = new Map<string, Transition>();
    const keep = (transition: Transition | undefined): void => {
      if (!transition) return;
      const { to, sends, facts, timersSet, lines, broke, doubt, isInvisible } = transition;
      if (!this.isExact && to === from && isInvisible && sends.length === 0) return;
      const result = exactText([
        to.id,
        sends.map(({ id }) => id),
        facts,
        broke,
        doubt,
        this.isExact && [timersSet, lines],
      ]);
      if (!byResult.has(result)) byResult.set(result, transition);
    };
    let draws: number[] | undefined = [];
    for (let tried = 1; draws; tried++) {
      const action: Action = { event, draws, crashAfter: undefined };
      const output = this.runWithTears(position, from, action, keep);
      if (from && this.mayCrash(position) && !output.drewTooOften) {
        const effectPoints = Array.from({ length: output.effects }, (_, crashAfter) => ({ crashAfter }));
        for (const point of [...effectPoints, ...output.writePoints]) {
          this.runWithTears(position, from, { ...action, ...point }, keep);
        }
      }
      draws = nextDraws(draws, output.drawBounds);
      const isTooWide =
        draws && (tried >= MOST_COMBINATIONS || (tried > 1 && Math.max(...output.drawBounds) > MOST_COMBINATIONS));
      if (isTooWide || output.drewTooOften) keep(this.doubtful(position, from, action, TOO_MANY_DRAWS));
      // Every run starts at time 0, so a start handler's reading is exact.
      if (output.readClock && from) keep(this.doubtful(position, from, action, READS_THE_CLOCK));
      if (isTooWide) break;
    }
    return [...byResult.values()];
  }

  /** Runs an action, and if it ends in a torn crash, runs it again for each choice of writes to keep. */
  private runWithTears(
    position: number,
    from: LocalState | undefined,
    action: Action,
    keep: (transition: Transition | undefined) => void,
  ): HandlerOutput {
    const { transition, output } = this.run(position, from, action);
    keep(transition);
    const bounds = output.unsynced.map(({ writes }) => writes.length + 1);
    let tried = 1;
    for (let choices = nextDraws([], bounds); choices; choices = nextDraws(choices, bounds)) {
      if (++tried > MOST_COMBINATIONS) {
        keep(this.doubtful(position, from, action, TOO_MANY_WRITES));
        break;
      }
      keep(this.run(position, from, { ...action, keeps: keepsOf(output.unsynced, choices) }).transition);
    }
    return output;
  }

  /** A transition that changes nothing, and only records that the handler has results which were not tried. */
  private doubtful(position: number, from: LocalState | undefined, action: Action, cause: string): Transition {
    const doubt = `${this.model.layout.members[position]!.id} ${cause}`;
    if (!from) throw new CutShort(doubt);
    return {
      from,
      action,
      to: from,
      sends: [],
      facts: [],
      timersSet: [],
      lines: [],
      crashes: false,
      broke: undefined,
      doubt,
      isInvisible: false,
    };
  }

  private run(
    position: number,
    from: LocalState | undefined,
    given: Action,
  ): { output: HandlerOutput; transition?: Transition } {
    const isolated = this.isolatedAt(position, from);
    const output = this.perform(isolated, given);
    // A replay fills in missing draws from a seed, so every draw is recorded, even those that were 0.
    const action = { ...given, draws: output.drawBounds.map((_, at) => given.draws[at] ?? 0) };
    const { broke, drewTooOften } = output;
    // A handler that threw ends the schedule, and may have left no state.
    const text = broke ? `broken ${position}` : isolated.text();
    if (drewTooOften || this.isBeyondBounds(isolated, output)) return { output };
    const sends = output.sent.map((envelope) => this.messageOf(envelope));
    if (from && text === from.text && sends.length === 0) this.spare = { local: from, isolated };
    const kind = action.event.do;
    this.hasSteps ||= kind === 'restart' ? !this.localsByText.has(text) : kind !== 'start' && kind !== 'crash';
    const to = this.localsByText.get(text) ?? this.addLocal(isolated, text, { from, action });
    const facts = output.lines.filter(
      (line): line is Operation =>
        this.model.isConsensus && 'f' in line && (line.f === 'propose' || line.f === 'decide'),
    );
    const timersSet = this.isExact ? output.timersSet : [];
    const lines = this.model.judgesHistories ? output.lines : [];
    const crashes = to.status === 'crashed';
    const isInvisible = facts.length === 0 && !crashes && !broke;
    return {
      output,
      transition: { from, action, to, sends, facts, timersSet, lines, crashes, broke, doubt: undefined, isInvisible },
    };
  }

  /** Rebuilds a node in a given state by replaying its steps. A copy of the state could look different to a handler. */
  private isolatedAt(position: number, local: LocalState | undefined): IsolatedNode {
    const { spare } = this;
    this.spare = undefined;
    if (spare && spare.local === local) return spare.isolated;
    const isolated = new IsolatedNode(this.model.isolatedLayout, position, this.model.tears);
    const path: LocalState['origin'][] = [];
    for (let at = local; at; at = at.origin.from) path.push(at.origin);
    for (const { action } of path.reverse()) this.perform(isolated, action);
    if (!local || isolated.text() === local.text) return isolated;
    throw new CutShort(
      `the same steps left ${isolated.node.self} in two different states; keep all state in the actor's`,
    );
  }

  private perform(isolated: IsolatedNode, action: Action): HandlerOutput {
    this.calls++;
    this.budget.spend();
    return isolated.run(action);
  }

  private isBeyondBounds({ node }: IsolatedNode, { sent, broke }: HandlerOutput): boolean {
    const { model } = this;
    try {
      if (sent.some(({ message }) => model.isBeyond(model.layout.system.ballotOf?.(message)))) return true;
      return !broke && node.status === 'running' && model.isBeyond(node.actor.ballotOf?.(node.state));
    } catch (error) {
      throw new InputError(`ballotOf threw after a step of ${node.self}: ${causeOf(error)}. Let it return undefined.`);
    }
  }

  private addLocal({ node, requestCount }: IsolatedNode, text: string, origin: LocalState['origin']): LocalState {
    const { position } = node.member;
    const status = node.status === 'crashed' ? 'crashed' : 'running';
    return register(this.locals, this.localsByText, text, {
      id: this.locals.length,
      position,
      text,
      status,
      state: this.model.layout.system.invariants && node.state,
      timers: node.timers.map((timer) => timer.name).sort(),
      awaitsRequest: status === 'running' && requestCount < this.model.valuesFor[position]!,
      steps: origin.from ? origin.from.steps + 1 : 0,
      origin,
      known: new Map(),
    });
  }

  private messageOf({ from: sender, to: receiver, type, message }: Envelope): NetworkMessage {
    const [from, to] = [sender.member.position, receiver.member.position];
    const key = `${from} ${to} ${exactText(message)}`;
    return (
      this.messagesByText.get(key) ??
      register(this.messages, this.messagesByText, key, { id: this.messages.length, from, to, type, message })
    );
  }
}

function register<Item>(items: Item[], byText: Map<string, Item>, text: string, item: Item): Item {
  if (items.length >= MOST_TEXTS) throw new CutShort('nodes have more states or messages than a search can number');
  items.push(item);
  byText.set(text, item);
  return item;
}
