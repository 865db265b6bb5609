/** The next-state relation of the exact search: which moves are legal in a state, and what each leads to. */
import type { StateSpace } from '../state-space/state-space.ts';
import type { NetworkMessage } from '../transitions/isolated-node.ts';
import type { Transition } from '../transitions/transition.ts';
import type { Histories } from './histories.ts';
import type { Rules } from './rules.ts';
import { type ExactState, isSameLink, type Limit, type Move, type Pending } from './state.ts';
import { NOW, Zone } from './zone.ts';

export class Moves {
  private readonly space: StateSpace;
  private readonly rules: Rules;
  private readonly histories: Histories;
  /** The longest wait seen so far. */
  private longestMs = 0;

  constructor(space: StateSpace, rules: Rules, histories: Histories) {
    this.space = space;
    this.rules = rules;
    this.histories = histories;
  }

  /** The states once the nodes from `position` on have started too. */
  *initial(state = this.unstarted(), position = 0): Generator<ExactState> {
    const starts = this.space.starts[position];
    if (!starts) yield state;
    for (const transition of starts ?? []) {
      this.space.budget.spend();
      yield* this.initial(this.after(state, { transition })!, position + 1);
    }
  }

  /** The moves that may be legal. `after` says whether time allows them. */
  *from({ locals, monitor, history, timed, untimed }: ExactState): Generator<Move> {
    const { space, histories, rules } = this;
    const { transitions, model } = space;
    for (const local of locals) {
      yield* this.handled(transitions.requests(local, monitor.requests));
      if (local.status === 'running' && model.servers.includes(local.position)) {
        for (const process of histories.idleProcesses(history)) {
          for (const invocation of histories.invocations(history)) {
            yield* this.handled(transitions.operations(local, history.calls.length, invocation), { process });
          }
        }
      }
    }
    for (const pending of [timed, untimed]) {
      for (const [at, taken] of pending.entries()) {
        const { message } = taken;
        if (!message) continue;
        const isAhead = (other: Pending): boolean => !other.repeats && isSameLink(other.message, message);
        if (rules.keepsOrder && !taken.repeats && pending.slice(0, at).some(isAhead)) continue;
        if (pending === untimed && untimed.findIndex(({ key }) => key === taken.key) < at) continue;
        const local = locals[message.to]!;
        if (!taken.behind?.some((timer) => timed.includes(timer))) {
          yield* this.handled(transitions.deliveries(local, message.id), { taken });
        }
        // A message that holds nothing up need not be lost: it can just stay under way, unless the healed phase follows.
        const holdsUp = !taken.repeats && (taken.afterMs !== undefined || rules.keepsOrder || model.hasOwnCheckers);
        if (holdsUp && (local.status === 'crashed' || rules.lossOf(message))) yield { taken };
      }
    }
    for (const local of locals) {
      for (const transition of transitions.spontaneous(local)) {
        const { event } = transition.action;
        const isTimer = ({ node, timer }: Pending): boolean =>
          event.do === 'timer' && node === local.position && timer === event.name;
        yield* this.handled([transition], { taken: timed.find(isTimer) });
      }
    }
    // An unknown outcome only makes a history easier to linearize, so it matters just if it frees a client.
    const freesClient = history.calls.length < model.operations! && histories.idleProcesses(history).length === 0;
    if (model.patienceMs === Infinity || !(model.hasOwnCheckers || freesClient)) return;
    for (const id of history.open) {
      const process = Number(history.calls[id]!.process);
      yield { taken: timed.find((pending) => pending.process === process) ?? { key: '', process } };
    }
  }

  /** The state after a move, or undefined if something else must come first, or a bound forbids it. */
  after(parent: ExactState, move: Move): ExactState | undefined {
    const { transition, taken } = move;
    const limits = this.limitsOf(parent, move);
    const momentOf = (moment: Pending | 'now'): number => (moment === 'now' ? NOW : parent.timed.indexOf(moment) + 1);
    const isStart = transition?.action.event.do === 'start';
    const before = isStart ? parent.zone : parent.zone.later();
    if (!limits.every(([a, b, most]) => before.limit(momentOf(a), momentOf(b), most))) return undefined;
    const { monitors } = this.space;
    let monitor = transition ? monitors.after(parent.monitor, transition) : parent.monitor;
    if (!monitor || transition?.doubt) return undefined;
    if (monitor.isMidCrash) monitor = monitors.afterCrash(monitor);
    const history = this.histories.after(parent.history, move);
    const locals = [...parent.locals];
    if (transition) locals[transition.to.position] = transition.to;

    const isWaiting = ({ process }: Pending): boolean =>
      history.open.some((id) => history.calls[id]!.process === process);
    const stays = (pending: Pending): boolean => {
      const { node, timer, message } = pending;
      if (pending === taken) return pending.repeats !== undefined;
      if (message)
        return !(pending.repeats && this.rules.keepsOrder && transition && isSameLink(taken?.message, message));
      if (timer === undefined) return isWaiting(pending);
      const isReplaced = node === transition?.to.position && transition!.timersSet.some(({ name }) => name === timer);
      return !isReplaced && locals[node!]!.timers.includes(timer);
    };
    const timed = parent.timed.filter(stays);
    const untimed = parent.untimed.filter(stays);
    const zone = before.keeping([NOW, ...timed.map(momentOf)]);
    if (transition && taken?.message && !taken.repeats && this.rules.mayRepeat(taken.message)) {
      this.post(untimed, { ...taken, key: `r${taken.message.id}`, afterMs: undefined, repeats: taken });
    }
    const created = this.createdBy(move).filter((pending) => pending.process === undefined || isWaiting(pending));
    for (const pending of created) {
      if (this.rules.isSurplus(pending, pending.afterMs ? timed : untimed)) continue;
      if (pending.afterMs) {
        timed.push(pending);
        zone.add(...pending.afterMs);
        this.longestMs = Math.max(this.longestMs, pending.afterMs[1]);
      } else this.post(untimed, pending);
    }
    for (const sent of created.filter(({ afterMs }) => !afterMs)) {
      sent.behind = timed.filter(({ node }, at) => node === sent.node && zone.hasSurelyCome(at + 1));
    }
    if (!isStart) this.forgetLateness(zone, timed);
    return { locals, monitor, history, timed, untimed, zone, origin: { parent, move, limits, created } };
  }

  private unstarted(): ExactState {
    const monitor = this.space.monitors.empty;
    return { locals: [], monitor, history: this.histories.empty, timed: [], untimed: [], zone: new Zone() };
  }

  private *handled(transitions: readonly Transition[], move: Move = {}): Generator<Move> {
    for (const transition of transitions) {
      if (transition.timersSet.length === 0) yield { ...move, transition };
      else
        for (const percent of this.rules.clockPercents(transition.to.position)) yield { ...move, transition, percent };
    }
  }

  /** Events happen in the order due, and in the order of their creation if due together. Only a pause holds one up. */
  private limitsOf({ timed }: ExactState, { taken, transition }: Move): Limit[] {
    const { rules } = this;
    const kind = transition?.action.event.do;
    if (kind === 'start') return [];
    const at = taken ? timed.indexOf(taken) : -1;
    const limits: Limit[] = [];
    if (at >= 0) limits.push([taken!, 'now', 0]);
    const isPunctual = at >= 0 && !rules.mayBeLate(taken!);
    if (isPunctual) limits.push(['now', taken!, 0]);
    // A node that takes a request or restarts is not paused, so nothing of its own is overdue.
    const awake = kind === 'request' || kind === 'restart' ? transition!.to.position : undefined;
    timed.forEach((other, index) => {
      if (other === taken || other.node === undefined) return;
      const tie = index < at ? -1 : 0;
      if (at >= 0 && other.node === taken!.node) limits.push([taken!, other, tie]);
      if (!rules.mayBeLate(other) || other.node === awake) limits.push(['now', other, isPunctual ? tie : 0]);
    });
    return limits;
  }

  /** The messages, timers and patience that a move starts, in order. */
  private createdBy({ transition, process, percent = 100 }: Move): Pending[] {
    if (!transition) return [];
    const { rules } = this;
    const created = transition.sends.map((message) => this.sent(message));
    if (rules.isRelaxed) return created;
    const node = transition.to.position;
    const trueMs = (ms: number): number => Math.ceil((ms * 100) / percent);
    for (const { name, minMs, maxMs, sendsBefore } of transition.timersSet.toReversed()) {
      const key = `t${node} ${JSON.stringify(name)}`;
      created.splice(sendsBefore, 0, { key, node, timer: name, afterMs: [trueMs(minMs), trueMs(maxMs)] });
    }
    const { patienceMs, hasOwnCheckers, operations, clients } = this.space.model;
    if (process !== undefined && patienceMs < Infinity && (hasOwnCheckers || operations! > clients!.count)) {
      created.push({ key: `c${process}`, process, afterMs: [patienceMs, patienceMs] });
    }
    return created;
  }

  private sent(message: NetworkMessage): Pending {
    const { rules } = this;
    const { delayMs } = rules;
    // If a message may come at any time and any number of times, it is all one whether it has come yet.
    const isFree = !delayMs && !rules.keepsOrder && rules.mayRepeat(message) && !this.space.model.hasOwnCheckers;
    return { key: `${isFree ? 'r' : 'm'}${message.id}`, node: message.to, message, afterMs: delayMs };
  }

  /** Copies of a message that may repeat count as one. */
  private post(untimed: Pending[], pending: Pending): void {
    if (!(pending.key.startsWith('r') && untimed.some(({ key }) => key === pending.key))) untimed.push(pending);
  }

  private forgetLateness(zone: Zone, timed: readonly Pending[]): void {
    timed.forEach((pending, at) => {
      if (!this.rules.mayBeLate(pending)) return;
      const isRival = (other: Pending): boolean => other !== pending && other.node === pending.node;
      const rivals =
        pending.node === undefined ? [] : timed.flatMap((other, index) => (isRival(other) ? index + 1 : []));
      zone.forgetLateness(at + 1, rivals, this.longestMs);
    });
  }
}
