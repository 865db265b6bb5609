/** The errors that a process was given because of what Squall lacks or cannot load. None of them is the program's fault. */
import { types } from 'node:util';
import { InputError } from '../../history/input-error.ts';
import type { Failure } from '../guest/runtime/loader-host.ts';
import { describeFailure } from './load-failure.ts';
import { notify } from './notices.ts';
import type { Program } from './program.ts';
import { addonRefusal, dependencyAt, describeAddon, describeUse, refusal } from './refusals.ts';
import { currentStack, framesOf, ownFrames } from './stacks.ts';

const MOST_CAUSES = 8;

interface Probe {
  readonly addon: string | undefined;
  readonly message: string;
  readonly what: string;
  readonly stack: string;
}

export class Excuses {
  private readonly program: Program;
  private readonly failures = new WeakMap<object, Failure>();
  /** The latest probe of each kind and place. */
  private readonly probes = new Map<string, Probe>();
  private readonly byError = new WeakMap<object, Probe>();
  private untold: Probe[] = [];

  constructor(program: Program) {
    this.program = program;
  }

  noteFailure(error: object, failure: Failure): void {
    this.failures.set(error, failure);
  }

  noteProbe(error: object, what: string, addon?: string): void {
    const probe = { what, addon, message: (error as Error).message, stack: currentStack(this.program) };
    this.probes.set(`${addon ?? what} ${probe.stack}`, probe);
    this.byError.set(error, probe);
    this.untold.push(probe);
  }

  /** Lists the probes that the program has outlived. */
  tell(): void {
    if (this.untold.length === 0) return;
    for (const { what, addon, stack } of this.untold) {
      const use = describeUse(this.program, addon ? describeAddon(addon) : what, stack);
      notify(
        `${this.program.path} tried ${use}. Squall does not simulate that, so it failed, and the program went on.`,
      );
    }
    this.untold = [];
  }

  /** The bad input that an error which nothing caught stands for, if any. */
  explain(thrown: unknown, isLoading: boolean): InputError | undefined {
    const failure = this.failures.get(thrown as object);
    if (failure) return new InputError(`Cannot load ${this.program.path}: ${describeFailure(failure)}`);
    const probe = this.probes.size > 0 ? this.findProbe(thrown, isLoading) : undefined;
    return probe && this.refuse(probe);
  }

  /** The bad input that an exit with this stack stands for, if a package gives up as it loads after a failed probe. */
  explainExit(stack: string): InputError | undefined {
    const probe = this.probeOfDependencyAt(stack);
    return probe && this.refuse(probe);
  }

  private refuse({ what, addon, stack }: Probe): InputError {
    return addon ? addonRefusal(this.program, addon, stack) : refusal(this.program, what, undefined, stack);
  }

  private probeOfDependencyAt(stack: string): Probe | undefined {
    const direct = dependencyAt(this.program, stack)?.direct;
    return [...this.probes.values()].findLast(
      (one) => direct && dependencyAt(this.program, one.stack)?.direct === direct,
    );
  }

  private findProbe(thrown: unknown, isLoading: boolean): Probe | undefined {
    const probes = [...this.probes.values()].reverse();
    let cause = thrown;
    for (let count = 0; count < MOST_CAUSES && types.isNativeError(cause); count++, cause = (cause as Error).cause) {
      const { message } = cause;
      const probe = this.byError.get(cause) ?? probes.find((one) => String(message).includes(one.message));
      if (probe) return probe;
    }
    if (!isLoading || !types.isNativeError(thrown)) return undefined;
    // A package often catches the error, and throws one of its own or trips over what is missing.
    const stack = ownFrames(this.program, String(thrown.stack));
    if (dependencyAt(this.program, stack)) return this.probeOfDependencyAt(stack);
    // `spawnSync` returns its error, with a null in place of the output.
    if (!/^Cannot read properties of null/.test(thrown.message)) return undefined;
    return probes.find(
      (one) => one.what.endsWith('spawnSync') && framesOf(one.stack)[0]?.file === framesOf(stack)[0]?.file,
    );
  }
}
