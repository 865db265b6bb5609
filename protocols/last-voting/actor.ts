import type { Actor, Context } from '../../sim/index.ts';
import { retryLater } from '../backoff.ts';
import { type DecisionDisk, decide } from '../family/learner.ts';
import { addMember, majorityOf } from '../family/members.ts';
import type { Durable, RoundMessage, Rules } from './rules.ts';

/** What the coordinator of a phase is waiting for. */
interface Tally {
  readonly of: 'estimate' | 'ack';
  readonly senders: string[];
  /** The estimate with the highest timestamp so far, and then the pick: the paper's vote. */
  x: string | null;
  ts: number;
}

interface Process extends Durable {
  tally: Tally | null;
  decided: string | null;
}

type Disk = DecisionDisk & { process: Durable };
type NodeContext = Context<RoundMessage, Disk>;

/** Runs phase after phase, decided or not. It moves on when its timer runs out or it hears of a later phase. */
export function participant(rules: Rules): Actor<Process, RoundMessage, Disk> {
  function store(state: Process, context: NodeContext): void {
    context.write('process', rules.stored(state));
    context.sync();
  }

  /** Enters a phase. The process never returns to an earlier one, so this is what Paxos calls a promise. */
  function enter(state: Process, phase: number, context: NodeContext): void {
    const coordinates = coordinatorOf(phase, context) === context.self;
    state.phase = phase;
    state.tally = coordinates ? { of: 'estimate', senders: [], x: null, ts: 0 } : null;
    store(state, context);
    context.record('promise', phase);
    if (coordinates) context.broadcast('nodes', { type: 'begin', phase });
    sendEstimate(state, context);
    retryLater(context, phase - 1);
  }

  function takePick(state: Process, value: string, coordinator: string, context: NodeContext): void {
    const { phase } = state;
    if (state.ts === phase) return;
    state.x = value;
    state.ts = phase;
    store(state, context);
    context.record('vote', { ballot: phase, value });
    context.send(coordinator, { type: 'ack', phase });
  }

  return {
    start(context) {
      const { phase, x, ts } = context.read('process') ?? { phase: 0, x: null, ts: 0 };
      const state: Process = { phase, x, ts, tally: null, decided: context.read('decided') ?? null };
      // The process may have picked a value in the phase that it crashed in, and must not pick another.
      if (phase > 0) enter(state, phase + 1, context);
      return state;
    },
    request(state, request, context) {
      if (state.x !== null) return;
      state.x = request.value as string;
      if (state.phase === 0) return enter(state, 1, context);
      store(state, context);
      sendEstimate(state, context);
    },
    timer: (state, _name, context) => enter(state, state.phase + 1, context),
    message(state, message, from, context) {
      if (rules.isClosed(message, state.phase)) return context.sometimes('dropped a message of a closed round');
      if (message.phase > state.phase + 1) context.sometimes('skipped a phase');
      if (message.phase > state.phase) enter(state, message.phase, context);

      if (message.type === 'estimate') countEstimate(state, message, from, context);
      else if (message.type === 'pick') takePick(state, message.value, from, context);
      else if (message.type === 'ack') countAck(state, from, context);
      else if (message.type === 'decision' && state.decided === null) {
        state.decided = message.value;
        decide(message.value, context);
      }
    },
  };
}

function coordinatorOf(phase: number, context: NodeContext): string {
  const nodes = context.nodes();
  return nodes[(phase - 1) % nodes.length]!;
}

function sendEstimate({ phase, x, ts }: Process, context: NodeContext): void {
  if (x !== null) context.send(coordinatorOf(phase, context), { type: 'estimate', phase, x, ts });
}

function countEstimate(state: Process, estimate: { x: string; ts: number }, from: string, context: NodeContext): void {
  const { tally, phase } = state;
  if (tally?.of !== 'estimate') return;
  if (tally.x === null || estimate.ts > tally.ts) {
    tally.x = estimate.x;
    tally.ts = estimate.ts;
  }
  if (!completes(tally, from, context)) return;
  if (tally.ts > 0) context.sometimes('picked an earlier pick');
  state.tally = { of: 'ack', senders: [], x: tally.x, ts: phase };
  context.record('proposal', { ballot: phase, value: tally.x });
  context.broadcast('nodes', { type: 'pick', phase, value: tally.x });
}

function countAck(state: Process, from: string, context: NodeContext): void {
  const { tally, phase } = state;
  if (tally?.of !== 'ack' || !completes(tally, from, context)) return;
  state.tally = null;
  context.broadcast('nodes', { type: 'decision', phase, value: tally.x! });
}

/** Counts a sender, and says whether more than half have now been heard. */
function completes({ senders }: Tally, sender: string, context: NodeContext): boolean {
  addMember(senders, sender);
  return senders.length >= majorityOf(context.nodes().length);
}
