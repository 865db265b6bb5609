// Compares the traces of two runs that should be identical, and describes the first difference as a `determinism`
// violation.
import { firstDifference } from '../history/difference.ts';
import { bothEnds, type Json, show, toJson } from '../history/plain-data.ts';
import type { Violation } from '../history/verdict.ts';
import type { Description } from '../sim/recording/description.ts';
import type { TraceEvent } from '../sim/recording/trace.ts';

/** Past this much text, the first run's events are kept only as hashes. */
const MOST_CHARACTERS_KEPT = 1 << 25;
const LONGEST_CONTENT = 200;
const CAUSES =
  'Look for a variable outside the state that is kept between runs, or randomness that is not from the seed';

/** Finds the first event at which two runs that should be the same are not. */
export class Divergence {
  private readonly events: (string | number)[] = [];
  private charactersKept = 0;
  private compared = 0;
  /** The event of the second run that began its current step. */
  private cause: TraceEvent | undefined;
  /** What the programs' messages that are under way say, by their ids, and the last that each node handled. */
  private readonly decoded = new Map<number, string>();
  private readonly lastHandled = new Map<string, string>();
  private last: TraceEvent | undefined;
  private found: { step: number; node: string | undefined; text: string } | undefined;

  /** The trace sink of the first run. */
  readonly first = (event: TraceEvent): void => {
    const text = JSON.stringify(event);
    this.charactersKept += text.length;
    this.events.push(this.charactersKept > MOST_CHARACTERS_KEPT ? hashOf(text) : text);
  };

  /** The trace sink of the second run. */
  readonly second = (event: TraceEvent): void => {
    if (this.found) return;
    const expected = this.events[this.compared++];
    const text = JSON.stringify(event);
    if (expected !== (typeof expected === 'number' ? hashOf(text) : text)) this.diverge(expected, event);
    if (['start', 'restart', 'deploy', 'deliver', 'timer', 'request'].includes(event.event)) this.cause = event;
    this.last = event;
    if (event.event === 'send' && event.parts) this.decoded.set(event.id, contentOf(event));
    if (event.event !== 'deliver' || !this.decoded.has(event.id)) return;
    this.lastHandled.set(`${event.from} ${event.to}`, this.decoded.get(event.id)!);
    this.decoded.delete(event.id);
  };

  /** Call this once both runs are over. `runs` names them, as in `two runs of seed 7`. */
  violation(runs: string): Violation | undefined {
    if (!this.found && this.compared < this.events.length) this.diverge(this.events[this.compared], undefined);
    if (!this.found) return undefined;
    const { step, node, text } = this.found;
    return {
      property: 'determinism',
      kind: 'safety',
      message: `${runs} part at step ${step}${text}. ${CAUSES}`,
      step,
      node,
    };
  }

  private diverge(kept: string | number | undefined, second: TraceEvent | undefined): void {
    const first = typeof kept === 'string' ? (JSON.parse(kept) as TraceEvent) : undefined;
    const step = Math.min(first?.step ?? Infinity, second?.step ?? (first ? Infinity : this.last!.step));
    const cause = this.cause?.step === step ? this.cause : undefined;
    const where = cause ? `, where ${phrase(cause)}` : '';
    const both = typeof kept === 'number' ? `in the second ${phrase(second)}` : contrast(first, second, step);
    const sent = second?.event === 'send' ? second : first?.event === 'send' ? first : undefined;
    const question = sent && this.lastHandled.get(`${sent.to} ${sent.from}`);
    const answering = question ? `. That follows ${question} from ${sent.to}` : '';
    this.found = { step, node: nodeOf(cause ?? second ?? first), text: `${where}: ${both}${answering}` };
  }
}

function contrast(first: TraceEvent | undefined, second: TraceEvent | undefined, step: number): string {
  if (first?.event === 'state' && second?.event === 'state' && first.node === second.node) {
    const change = firstDifference(first.state, second.state, 'state');
    if (change) return `its ${change.path} was ${change.before} in the first, and ${change.after} in the second`;
  }
  const [one, other] = [first, second].map((event) => (event && event.step > step ? 'it did no more' : phrase(event)));
  if (one !== other) return `in the first ${one}, and in the second ${other}`;
  const change = firstDifference(toJson(first), toJson(second), 'event');
  const detail = change && `${change.path.slice('event.'.length)} ${change.before} in the first, and ${change.after}`;
  return `${one}, with ${detail ?? 'its fields in another order'} in the second`;
}

function phrase(event: TraceEvent | undefined): string {
  switch (event?.event) {
    case undefined:
      return 'the run was over';
    case 'start':
    case 'restart':
      return `${event.node} ${event.event}ed`;
    case 'deploy':
      return `${event.node} handled SIGTERM`;
    case 'deliver':
      return `${event.to} handled ${event.type} from ${event.from}`;
    case 'timer':
      return `${event.node} handled the timer ${event.name}`;
    case 'request':
      return `${event.node} handled the request ${event.f}${event.value === undefined ? '' : ` ${show(event.value)}`}`;
    case 'send':
      return `${event.from} sent ${event.to} ${event.parts ? contentOf(event) : show(event.message)}`;
    case 'set-timer':
      return `${event.node} set the timer ${event.name} for ${event.minMs} ms`;
    case 'write':
      return `${event.node} wrote ${event.key} = ${show(event.value)}`;
    case 'state':
      return `the state of ${event.node} became ${show(event.state)}`;
    case 'history':
      return `the history gained ${event.line.type} ${event.line.f} ${show(event.line.value as Json)}`;
    default:
      return `there was a ${event!.event}`;
  }
}

function contentOf({ detail = '' }: Description): string {
  return `"${bothEnds(detail.replace(/\s+/g, ' '), LONGEST_CONTENT)}"`;
}

function nodeOf(event: TraceEvent | undefined): string | undefined {
  if (event?.event === 'deliver') return event.to;
  return event && 'node' in event ? event.node : undefined;
}

function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
