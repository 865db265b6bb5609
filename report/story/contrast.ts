/**
 * Finds the first step at which two protocols behave differently on one schedule. A fix often adds a field to a
 * message or a state, and that alone is no difference in behaviour: values are compared only where both have them.
 */
import { isClient } from '../../history/operation.ts';
import { isRecord, type Json, sameValue } from '../../history/plain-data.ts';
import { endsProcess, type TraceEvent } from '../../sim/recording/trace.ts';

/**
 * What differs, the plainest first: which step was `taken` (one protocol could not follow the schedule), the `facts`
 * and answers, who was sent which type of message (`sends`), whether the state changed at all (`reaction`), the
 * `payloads`, the `state`, the `timers`, or what went to the `disk`.
 */
export type Aspect = 'taken' | 'facts' | 'sends' | 'reaction' | 'payloads' | 'state' | 'timers' | 'disk';

export interface Contrast {
  /** The number of the step, which is the same in both runs. */
  readonly step: number;
  readonly aspect: Aspect;
}

/** All that one protocol did in one step. */
interface Behaviour {
  readonly step: number;
  /** Names the step as a schedule would. */
  readonly taken: string;
  readonly events: TraceEvent[];
  before?: Json;
  after?: Json;
}

const DIFFERS: Readonly<Record<Aspect, (a: Behaviour, b: Behaviour) => boolean>> = {
  taken: (a, b) => a.taken !== b.taken,
  facts: (a, b) => conflict(factsOf(a), factsOf(b), true),
  sends: (a, b) => !sameValue(sendsOf(a).routes, sendsOf(b).routes),
  reaction: (a, b) => reacts(a, b) !== reacts(b, a),
  payloads: (a, b) => conflict(sendsOf(a).payloads, sendsOf(b).payloads),
  state: (a, b) => diverges(a.before, a.after, b.before, b.after),
  timers: (a, b) => !sameValue(timersOf(a), timersOf(b)),
  disk: (a, b) => ['write', 'sync'].some((kind) => did(a, kind) !== did(b, kind)),
};

/** Takes the traces of one schedule on two protocols, and reads them only as far as the difference. */
export function contrastOf(first: Iterable<TraceEvent>, second: Iterable<TraceEvent>): Contrast | undefined {
  const others = behavioursOf(second);
  try {
    for (const behaviour of behavioursOf(first)) {
      const other = others.next().value;
      const aspect = other
        ? (Object.keys(DIFFERS) as Aspect[]).find((name) => DIFFERS[name](behaviour, other))
        : 'taken';
      if (aspect) return { step: behaviour.step, aspect };
    }
    const extra = others.next().value;
    return extra && { step: extra.step, aspect: 'taken' };
  } finally {
    others.return(undefined);
  }
}

function* behavioursOf(trace: Iterable<TraceEvent>): Generator<Behaviour, undefined> {
  const states = new Map<string, Json>();
  let behaviour: Behaviour | undefined;
  for (const event of trace) {
    if (event.step !== behaviour?.step) {
      if (behaviour) yield behaviour;
      const node = event.event === 'deliver' ? event.to : 'node' in event ? event.node : '';
      if (endsProcess(event)) states.delete(node);
      behaviour = {
        step: event.step,
        taken: nameOf(event),
        events: [],
        before: states.get(node),
        after: states.get(node),
      };
    }
    behaviour.events.push(event);
    if (event.event !== 'state') continue;
    states.set(event.node, event.state);
    if (event.step > 0) behaviour.after = event.state;
  }
  if (behaviour) yield behaviour;
}

function nameOf(event: TraceEvent): string {
  if (event.event === 'deliver') return JSON.stringify([event.from, event.to, event.type, event.ordinal]);
  return JSON.stringify([event.event, 'node' in event && event.node, 'name' in event && event.name]);
}

function factsOf({ events }: Behaviour): unknown[] {
  return events.flatMap((event): unknown[] => {
    if (event.event === 'halt') return [[event.property, null, null]];
    return event.event === 'history' && isClient(event.line) ? [[event.line.type, event.line.f, event.line.value]] : [];
  });
}

/** The order of a handler's sends is of no account, since the network may change it. */
function sendsOf({ events }: Behaviour): { routes: string[]; payloads: Json[] } {
  const sends = events
    .filter((event) => event.event === 'send')
    .map(({ from, to, type, message }) => ({ route: JSON.stringify([from, to, type]), payload: message }))
    .sort((a, b) => Number(a.route > b.route) - Number(a.route < b.route));
  return { routes: sends.map(({ route }) => route), payloads: sends.map(({ payload }) => payload) };
}

function timersOf({ events }: Behaviour): string[] {
  return events.flatMap((event) => ('name' in event ? `${event.event} ${event.name}` : [])).sort();
}

function did({ events }: Behaviour, kind: string): boolean {
  return events.some(({ event }) => event === kind);
}

/** Whether a step changed its node's state, leaving out the fields that the other protocol does not keep. */
function reacts({ before, after }: Behaviour, other: Behaviour): boolean {
  if (!isRecord(before) || !isRecord(after) || !isRecord(other.before) || !isRecord(other.after)) {
    return !sameValue(before, after);
  }
  const [own, theirs] = [Object.keys({ ...before, ...after }), { ...other.before, ...other.after }];
  const shared = own.filter((name) => Object.hasOwn(theirs, name));
  // Where each has fields that the other lacks, they may be the same fields under other names.
  const isRenamed = shared.length < own.length && shared.length < Object.keys(theirs).length;
  return (isRenamed ? own : shared).some((name) => !sameValue(before[name], after[name]));
}

/** Whether some part of the state was the same in both before the step, and is not after it. */
function diverges(before: unknown, after: unknown, otherBefore: unknown, otherAfter: unknown): boolean {
  if (!isRecord(before) || !isRecord(after) || !isRecord(otherBefore) || !isRecord(otherAfter)) {
    if (!sameValue(before, otherBefore)) return false;
    return conflict(after, otherAfter) || sameValue(before, after) !== sameValue(otherBefore, otherAfter);
  }
  return sharedKeys(after, otherAfter).some((name) =>
    diverges(before[name], after[name], otherBefore[name], otherAfter[name]),
  );
}

/** Whether two values disagree on a part that both have. Lists of different lengths may be tuples of two shapes. */
function conflict(a: unknown, b: unknown, lengthCounts = false): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length ? a.some((item, at) => conflict(item, b[at])) : lengthCounts;
  }
  if (isRecord(a) && isRecord(b)) return sharedKeys(a, b).some((name) => conflict(a[name], b[name]));
  return a == null || b == null
    ? (a == null) !== (b == null)
    : typeof a === typeof b && typeof a !== 'object' && a !== b;
}

function sharedKeys(a: object, b: object): string[] {
  return Object.keys(a).filter((name) => Object.hasOwn(b, name));
}
