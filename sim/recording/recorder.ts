import type { Operation } from '../../history/operation.ts';
import { toJson } from '../../history/plain-data.ts';
import type { FaultStep } from '../cluster/faults.ts';
import type { Layout } from '../cluster/layout.ts';
import type { Node } from '../cluster/node.ts';
import type { Remains } from '../disk/torn.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Description } from './description.ts';
import { channelOf, type DiskError, type DropCause, type Handled, type Step } from './schedule.ts';
import { type Happening, TRACE_VERSION, type TracedMessage, type TraceEvent } from './trace.ts';

/** Where a recording goes, a line at a time, so that a long one need not fit in memory. */
export interface Sinks {
  readonly schedule?: (step: Step) => void;
  readonly trace?: (event: TraceEvent) => void;
  /** Gives `schedule` the steps of a healed phase even if it missed its goal, for shrinking a safety violation. */
  readonly listsHealedSteps?: boolean;
}

const MOST_LOGGED_LINES = 40;
const LONGEST_LOGGED_LINE = 4000;

/** What the recorder reads of its cluster. */
interface Recorded {
  readonly layout: Layout;
  readonly now: number;
  readonly steps: number;
}

/** Writes down a run's schedule and trace. A trial without one builds no strings and copies no state. */
export class Recorder {
  private readonly cluster: Recorded;
  private sinks: Sinks;
  private readonly counts = new Map<string, number>();
  private readonly states = new Map<Node, string>();
  /** The step whose handler is running, and the drops of what it sent. They are written once its draws are known. */
  private open: Step[] = [];
  private draws: number[] = [];
  private lines: string[] = [];
  private diskErrors: DiskError[] | undefined;
  /** The healed phase so far. */
  private healing: Step[] | undefined;

  constructor(cluster: Recorded, sinks: Sinks) {
    this.cluster = cluster;
    this.sinks = sinks;
    const nodes = cluster.layout.members.map(({ id, group }) => ({
      id,
      role: group.name,
      ...(group.role.onDemand && { onDemand: true }),
      ...(group.role.actor.hosting && { isHosted: true }),
    }));
    this.note({ event: 'format', version: TRACE_VERSION, nodes });
  }

  get isTracing(): boolean {
    return this.sinks.trace !== undefined;
  }

  /** Takes text that the running handler's program wrote. Only a step's last lines are kept. */
  logged(text: string): void {
    const cut = (line: string): string =>
      line.length > LONGEST_LOGGED_LINE ? `${line.slice(0, LONGEST_LOGGED_LINE)}…` : line;
    const added = text.split('\n').filter((line) => line.trim() !== '');
    this.lines = [...this.lines, ...added.map(cut)].slice(-MOST_LOGGED_LINES);
  }

  note(happening: Happening): void {
    this.sinks.trace?.({ time: this.cluster.now, step: this.cluster.steps, ...happening });
  }

  /** Records a step that runs no handler. */
  step(step: Step, happening: Happening): void {
    const timed = { at: this.cluster.now, ...step };
    if (this.open.length > 0) this.open.push(timed);
    else this.emit(timed);
    this.note(happening);
  }

  faultStep(step: FaultStep): void {
    const { do: event, ...fields } = step;
    this.step(step, { event, ...fields } as Happening);
  }

  /** Opens a step whose handler is about to run. */
  begin(step: Step, happening: Happening): void {
    this.open = [{ at: this.cluster.now, ...step }];
    this.note(happening);
  }

  /** Closes the open step. `crash` is given if its handler was cut short. */
  end(node: Node, crash?: Handled): void {
    const [step, ...drops] = this.open;
    const handled: Handled = {
      ...(this.draws.length > 0 && { draws: this.draws }),
      ...(this.diskErrors && { diskErrors: this.diskErrors }),
      ...crash,
    };
    if (step && (step.do !== 'start' || handled.draws)) this.emit({ ...step, ...handled });
    for (const drop of drops) this.emit(drop);
    this.open = [];
    this.draws = [];
    this.diskErrors = undefined;
    if (this.sinks.trace && !crash && node.status !== 'crashed') this.noteState(node);
  }

  diskFailed(error: DiskError): void {
    this.diskErrors ??= [];
    this.diskErrors.push(error);
  }

  drew(value: number): void {
    this.draws.push(value);
  }

  sent(envelope: Envelope): void {
    const channel = channelOf(envelope.from.self, envelope.to.self, envelope.type);
    envelope.ordinal = (this.counts.get(channel) ?? 0) + 1;
    this.counts.set(channel, envelope.ordinal);
    if (!this.sinks.trace) return;
    this.note({ event: 'send', ...traced(envelope), message: toJson(envelope.message), ...this.describe(envelope) });
  }

  delivering(envelope: Envelope): void {
    const { id, ...name } = traced(envelope);
    const duplicate = envelope.deliveries > 1 && { duplicate: true as const };
    this.begin({ do: 'deliver', ...name }, { event: 'deliver', id, ...name, ...duplicate });
  }

  /** A drop that follows from other steps, as a send into a partition does, is not `scheduled`. */
  dropped(envelope: Envelope, cause: DropCause, scheduled: boolean): void {
    const { id, ...name } = traced(envelope);
    const happening = { event: 'drop' as const, id, ...name, cause };
    if (scheduled) this.step({ do: 'drop', ...name, ...(cause !== 'loss' && { cause }) }, happening);
    else this.note(happening);
  }

  wrote(node: Node, key: string, value: unknown): void {
    if (this.sinks.trace) this.note({ event: 'write', node: node.self, key, value: toJson(value) });
  }

  appended(line: Operation): void {
    if (this.sinks.trace) this.note({ event: 'history', line: toJson(line) as unknown as Operation });
  }

  crashed(node: Node, afterEffects: number | undefined, { keeps, lost, text }: Remains): void {
    this.states.delete(node);
    const happening = {
      event: 'crash' as const,
      node: node.self,
      ...(lost.length > 0 && { lostWrites: lost }),
      ...(keeps.length > 0 && { keptWrites: keeps.map(({ key }) => key) }),
      ...this.takeLogged(),
      ...(text && { text }),
    };
    if (afterEffects === undefined)
      this.step({ do: 'crash', node: node.self, ...(keeps.length > 0 && { keeps }) }, happening);
    else this.note({ ...happening, afterEffects });
  }

  killed(node: Node, afterEffects: number | undefined): void {
    this.states.delete(node);
    const happening = { event: 'kill' as const, node: node.self, ...this.takeLogged() };
    if (afterEffects === undefined) this.step({ do: 'kill', node: node.self }, happening);
    else this.note({ ...happening, afterEffects });
  }

  exited(node: Node, text: string): void {
    this.states.delete(node);
    this.note({ event: 'exit', node: node.self, text, ...this.takeLogged() });
  }

  beginHealing(): void {
    if (!this.sinks.listsHealedSteps) this.healing = [];
  }

  /**
   * A healed phase is `listed` step by step only if it met a goal. Otherwise it is written `whole`, as the one step
   * `settle`, which runs it again. So deleting lines can never take away a protocol's fair chance to finish.
   */
  endHealing(settle: Step, startMs: number, form: 'listed' | 'whole' | 'stopped'): void {
    const steps = this.healing ?? [];
    this.healing = undefined;
    if (form !== 'whole') for (const step of steps) this.emit(step);
    if (form !== 'stopped') this.emit({ at: form === 'listed' ? this.cluster.now : startMs, ...settle });
  }

  /** Holds back all that is recorded, until the function returned says whether to keep it. */
  withhold(): (keep: boolean) => void {
    const { sinks, healing } = this;
    const [steps, events]: [Step[], TraceEvent[]] = [[], []];
    this.healing = undefined;
    this.sinks = {
      ...sinks,
      schedule: (step) => steps.push(step),
      trace: sinks.trace && ((event) => events.push(event)),
    };
    return (keep) => {
      this.sinks = sinks;
      this.healing = healing;
      if (!keep) return;
      for (const step of steps) this.emit(step);
      for (const event of events) sinks.trace!(event);
    };
  }

  private emit(step: Step): void {
    if (this.healing) this.healing.push(step);
    else this.sinks.schedule?.(step);
  }

  private noteState(node: Node): void {
    const state = toJson(shown(() => (node.actor.snapshot ? node.actor.snapshot(node.state) : node.state)));
    const text = JSON.stringify(state);
    if (this.states.get(node) === text && this.lines.length === 0) return;
    this.states.set(node, text);
    this.note({ event: 'state', node: node.self, state, ...this.takeLogged() });
  }

  private takeLogged(): { logged: string[] } | undefined {
    return this.lines.length > 0 ? { logged: this.lines.splice(0) } : undefined;
  }

  private describe({ message, from }: Envelope): Description | undefined {
    const decoded = from.actor.hosting?.sockets?.describe(message, from.self, this.cluster);
    const text = shown(() => this.cluster.layout.system.describe?.(message));
    return typeof text === 'string' && text !== '' ? { text } : decoded;
  }
}

/** Code that only prettifies a trace must not change the run by throwing. */
function shown(prettify: () => unknown): unknown {
  try {
    return prettify();
  } catch {
    return undefined;
  }
}

function traced({ id, from, to, type, ordinal }: Envelope): TracedMessage {
  return { id, from: from.self, to: to.self, type, ordinal };
}
