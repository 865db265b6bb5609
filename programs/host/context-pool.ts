/**
 * The `vm` contexts in which programs run. A new one is slow to make, and slow to run in, since V8 optimises code for
 * each context anew. So a context serves one process after another, and is put back to its first state in between.
 */
import { types } from 'node:util';
import { promiseHooks } from 'node:v8';
import { constants, createContext, Script } from 'node:vm';
import type { Guest, IdleHost } from '../guest/runtime/host.ts';
import { builtin, clearOpenSslErrors, isNodeModule } from './builtins.ts';
import type { GuestBundle, Scope } from './guest-bundle.ts';
import type { Program } from './program.ts';
import { Snapshot } from './snapshot.ts';
import { isSimulatorFile, programStack } from './stacks.ts';

/** Running any script in a context also runs its promise jobs. */
const DRAIN = new Script('');
const MOST_IDLE = 64;

const idle = new WeakMap<Program, PooledContext[]>();
/** The context whose turn it is. */
let running: Guest | undefined;
let isHooked = false;

function hookPromises(): void {
  if (isHooked) return;
  isHooked = true;
  promiseHooks.createHook({
    init: (promise, parent) => running?.made(promise, parent),
    settled: (promise) => running?.settled(promise),
  });
}

export class PooledContext {
  readonly context = createContext(constants.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
  readonly guest: Guest;
  readonly idleHost: IdleHost;
  private readonly program: Program;
  private readonly variables: [scope: Scope, values: unknown[]][];
  private readonly snapshot: Snapshot;

  /** Takes a context in which nothing shows that any program has run. */
  static take(program: Program): PooledContext {
    clearOpenSslErrors();
    const pool = idle.get(program) ?? [];
    for (let vm = pool.pop(); vm; vm = pool.pop()) if (vm.reset()) return vm;
    return new PooledContext(program);
  }

  private constructor(program: Program) {
    hookPromises();
    this.program = program;
    this.idleHost = {
      kind: program.kind,
      builtin,
      isNodeModule,
      programStack: (stack) => programStack(program, stack),
      isSimulatorFile: (file) => isSimulatorFile(program, file),
      drain: () => DRAIN.runInContext(this.context),
      // There is no snapshot yet while the guest boots.
      noteDefinition: (target) => this.snapshot?.noteDefinition(target),
      followPromises() {},
      uncaught() {},
    };
    const module = {} as GuestBundle;
    (program.guest.runInContext(this.context) as (module: GuestBundle) => void)(module);
    this.guest = module.exports.boot(this.idleHost, program.mentions);
    module.closeScopes();
    this.variables = Array.from(module.scopes, (scope) => [scope, Array.from(scope.read())]);
    // A package's private functions are many. A program meets only those that it exports, and those that make objects.
    const roots = this.variables.flatMap(([{ exposes }, values]) =>
      values.filter(
        (value) => exposes === 'all' || (exposes === 'objects' && (typeof value !== 'function' || makesObjects(value))),
      ),
    );
    this.snapshot = new Snapshot([...module.exports.intrinsics(), ...roots]);
  }

  /** Runs code that calls into the context. */
  enter<Result>(turns: () => Result): Result {
    running = this.guest;
    try {
      return turns();
    } finally {
      running = undefined;
    }
  }

  /** Returns the context to the pool. Nothing may call into it afterwards. */
  release(): void {
    this.guest.disconnect();
    const pool = idle.get(this.program) ?? [];
    if (pool.length < MOST_IDLE) pool.push(this);
    idle.set(this.program, pool);
  }

  private reset(): boolean {
    // Promise jobs cannot be dropped. Any that were queued outside a turn run now, cut off from the simulator.
    this.enter(this.idleHost.drain);
    if (!this.snapshot.restore()) return false;
    for (const [scope, values] of this.variables) {
      const present = scope.read();
      for (let at = 0; at < values.length; at++) if (!Object.is(present[at], values[at])) scope.write(at, values[at]);
    }
    return true;
  }
}

/** Whether the function is a generator or, by its name, a constructor. What it makes leads to its `prototype`. */
function makesObjects(value: { readonly name: string }): boolean {
  return types.isGeneratorFunction(value) || (Object.hasOwn(value, 'prototype') && /^_?[A-Z]/.test(value.name));
}
