import { InputError } from '../../history/input-error.ts';
import { copy, show } from '../../history/plain-data.ts';
import { terminalText } from '../../report/terminal/terminal-text.ts';
import type { Protocol } from '../../sim/api/protocol.ts';
import type { Invocation } from '../../sim/api/workload.ts';
import { Replayer } from '../../sim/drivers/replayer.ts';
import type { Envelope } from '../../sim/network/envelope.ts';
import type { Step } from '../../sim/recording/schedule.ts';
import { stepProblem } from '../../sim/recording/step-check.ts';
import type { Experiment } from '../../trial/experiment.ts';
import type { Settings } from '../../trial/settings.ts';
import { judge } from '../../trial/trial.ts';
import { checkOptions, experimentOf } from '../arguments.ts';
import { Recording } from '../recording.ts';
import type { Run } from '../types.ts';
import { failureOf, verdictText } from './failure.ts';
import type { MessagePattern, Scenario } from './scenario-types.ts';

const DEFAULT_MAX_STEPS = 10_000;
const MOST_MESSAGES_SHOWN = 20;

/** Starts a protocol's nodes, to be driven step by step. `maxSteps` is 10,000 unless it is given. */
export function scenario(protocol: Protocol | string, options: Omit<Settings, 'faults'> = {}): Scenario {
  checkOptions('scenario', options, ['options', 'maxSteps']);
  return new ScriptedCluster(
    experimentOf(protocol, { ...options, maxSteps: options.maxSteps ?? DEFAULT_MAX_STEPS, asWritten: true }),
  );
}

class ScriptedCluster implements Scenario {
  private readonly experiment: Experiment;
  private readonly recording = new Recording();
  private readonly replayer: Replayer;

  constructor(experiment: Experiment) {
    this.experiment = experiment;
    this.replayer = new Replayer(experiment.layout, {
      maxSteps: experiment.spec.maxSteps,
      assumptions: experiment.assumptions,
      listsSteps: true,
      sinks: this.recording.sinks(),
    });
    if (this.replayer.cluster.halt) this.check();
  }

  request = (node: string, invocation: Invocation): this => this.step({ ...invocation, do: 'request', node });
  timer = (node: string, name?: string): this => this.step({ do: 'timer', node, name });
  crash = (node: string): this => this.step({ do: 'crash', node });
  kill = (node: string): this => this.step({ do: 'kill', node });
  deploy = (node: string): this => this.step({ do: 'deploy', node });
  restart = (node: string): this => this.step({ do: 'restart', node });
  pause = (node: string): this => this.step({ do: 'pause', node });
  resume = (node: string): this => this.step({ do: 'resume', node });
  partition = (...sides: readonly (readonly string[])[]): this => this.step({ do: 'partition', sides });
  heal = (): this => this.step({ do: 'heal' });
  settle = (): this => this.step({ do: 'settle' });

  deliver(pattern: MessagePattern = {}): this {
    const matching = this.waiting(pattern);
    const envelope = matching.find(this.canArrive) ?? matching[0];
    return this.move('deliver', envelope ?? this.refuse(`deliver ${patternText(pattern)}`, 'none is in flight'));
  }

  deliverAll(pattern: MessagePattern = {}): this {
    do this.deliver(pattern);
    while (this.waiting(pattern).some(this.canArrive));
    return this;
  }

  drop(pattern: MessagePattern = {}): this {
    return this.move(
      'drop',
      this.waiting(pattern)[0] ?? this.refuse(`drop ${patternText(pattern)}`, 'none is in flight'),
    );
  }

  duplicate(pattern: MessagePattern = {}): this {
    const envelope = this.replayer.envelopes.filter(matcher(pattern)).findLast(({ deliveries }) => deliveries > 0);
    return this.move('deliver', envelope ?? this.refuse(`duplicate ${patternText(pattern)}`, 'none has arrived'));
  }

  step(step: Step): this {
    const problem = stepProblem(step) ?? (step.do === 'start' ? 'the nodes have already started' : undefined);
    if (problem) throw new InputError(`Cannot take the step ${show(step)}: ${problem}.`);
    const refusal = this.replayer.apply(step);
    if (refusal !== undefined) this.refuse(`take the step ${JSON.stringify(step)}`, refusal.text);
    if (this.replayer.cluster.stopped) this.check();
    return this;
  }

  state<State>(id: string): State {
    const node = this.replayer.cluster.find(id);
    if (node && node.status !== 'crashed')
      return copy(node.actor.hosting ? node.actor.hosting.visibleState(node.state) : node.state) as State;
    throw new Error(`Cannot read the state of ${show(id)}: ${node ? 'it is crashed' : 'there is no such node'}.`);
  }

  inFlight(pattern: MessagePattern = {}): ReturnType<Scenario['inFlight']> {
    return this.waiting(pattern).map(({ from, to, type, message }) => ({
      from: from.self,
      to: to.self,
      type,
      message: copy(message),
    }));
  }

  result(): Run {
    return this.recording.runOf(this.experiment, judge(this.experiment, this.replayer.cluster));
  }

  check(): Run {
    const run = this.result();
    if (run.verdict === 'valid') return run;
    throw failureOf(`${this.experiment.protocol.name} ${verdictText(run)} (in this scenario)`, run);
  }

  private waiting(pattern: MessagePattern): Envelope[] {
    return this.replayer.undelivered().filter(matcher(pattern));
  }

  private readonly canArrive = (envelope: Envelope): boolean => this.replayer.obstacleTo(envelope) === undefined;

  private move(verb: 'deliver' | 'drop', { from, to, type, ordinal }: Envelope): this {
    return this.step({ do: verb, from: from.self, to: to.self, type, ordinal });
  }

  private refuse(act: string, reason: string): never {
    const messages = this.inFlight();
    const shown = messages
      .slice(0, MOST_MESSAGES_SHOWN)
      .map(({ from, to, message }) => `  ${from} to ${to}: ${show(message)}`);
    const lines = [
      `Cannot ${act} after step ${this.replayer.cluster.steps}: ${reason}.`,
      messages.length === 0 ? 'No message is in flight.' : 'In flight:',
      ...shown,
      ...(messages.length > shown.length ? [`  and ${messages.length - shown.length} more`] : []),
    ];
    throw new Error(lines.map(terminalText).join('\n'));
  }
}

function matcher(pattern: MessagePattern): (envelope: Envelope) => boolean {
  checkOptions('a message pattern', pattern, ['from', 'to', 'type']);
  return ({ from, to, type }) =>
    (pattern.from ?? from.self) === from.self && (pattern.to ?? to.self) === to.self && (pattern.type ?? type) === type;
}

function patternText({ from, to, type = 'a message' }: MessagePattern): string {
  return [type, from && `from ${from}`, to && `to ${to}`].filter(Boolean).join(' ');
}
