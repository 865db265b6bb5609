/**
 * What `squall debug` does. It plays a schedule once, in the main thread and with no watchdog, and saves nothing. The
 * inspector opens only at the chosen step, so breakpoints do not stop the steps before it.
 */
import { InputError } from '../../history/input-error.ts';
import { inspection } from '../../programs/loader/inspection.ts';
import { verdictLines } from '../../report/run/text.ts';
import { storyOf } from '../../report/story/build.ts';
import { actionText } from '../../report/story/phrases.ts';
import type { HostContext } from '../../sim/api/host-context.ts';
import type { Monitor } from '../../sim/api/monitor.ts';
import { Layout } from '../../sim/cluster/layout.ts';
import type { TraceEvent } from '../../sim/recording/trace.ts';
import { experimentFor, openSource } from '../../trial/replay-source.ts';
import { checkWhole } from '../../trial/settings.ts';
import { fingerprintOf, replayTrial } from '../../trial/trial.ts';
import { type Flags, numberOf, optionsOf, textOf } from '../flags.ts';
import { exitWith, print, warn } from '../output.ts';
import { choosePort, closeInspector, stopInDebugger } from './inspector.ts';
import { failingStep } from './steps.ts';

export async function debug(flags: Flags): Promise<void> {
  const source = openSource(textOf(flags, 'run')!);
  const step = numberOf(flags, 'step') ?? failingStep(source);
  checkWhole('--step', step, 0, source.record?.steps);
  const port = await choosePort(numberOf(flags, 'port'));
  inspection.isDebugging = true;
  const experiment = await experimentFor(source, textOf(flags, 'protocol'), { options: optionsOf(flags) });
  const stop = new Stop(step, port);
  const layout = new Layout({ ...experiment.layout.system, monitor: stop });
  const trial = replayTrial({ ...experiment, layout }, source.steps, { trace: (event) => stop.follow(event) });
  closeInspector();
  if (!stop.isReached) {
    throw new InputError(
      `No node runs at step ${step} or later in this replay. Choose --step ${stop.lastStep} or less.`,
    );
  }
  if (source.record && source.record.fingerprint !== fingerprintOf(trial)) {
    warn('This was not the run that was recorded: the code has changed since, or the debugger changed a value.');
  }
  print(verdictLines({ ...trial, name: experiment.protocol.name }, `debugging ${source.dir ?? source.file}`));
  exitWith(trial.verdict);
}

/** Stops before the first handler at or after a step, and from there on prints what programs write. */
class Stop implements Monitor {
  isReached = false;
  lastStep = 0;
  private readonly step: number;
  private readonly port: number;
  /** The trace up to the stop. */
  private readonly events: TraceEvent[] = [];

  constructor(step: number, port: number) {
    this.step = step;
    this.port = port;
  }

  follow(event: TraceEvent): void {
    if (!this.isReached) this.events.push(event);
    else if ('logged' in event)
      for (const line of event.logged ?? []) warn(`${event.node}, step ${event.step}: ${line}`);
  }

  handlerStarting({ cluster: { steps }, self }: HostContext): void {
    this.lastStep = steps;
    if (this.isReached || steps < this.step) return;
    this.isReached = true;
    if (steps > this.step) warn(`No node runs in step ${this.step}.`);
    const action = steps === 0 ? `${self} starts` : actionText(storyOf(this.events.splice(0)).steps.at(-1)!);
    stopInDebugger(this.port, { step: steps, node: self, action });
  }

  strategyChosen(): void {}
  runStarting(): void {}
  handlerEnded(): void {}
  drew(): void {}
}
