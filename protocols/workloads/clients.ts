import { checkLinearizability, type LinearizabilityOptions } from '../../checkers/linearizability/index.ts';
import { healedCompletions, progressChecker } from '../../checkers/progress.ts';
import type { Checker, Clients, History, Invocation, Operation, Random, Workload } from '../../sim/index.ts';
import { InputError } from '../../sim/index.ts';
import { driveByHabit } from './client-habits.ts';
import { checkClientOptions, DEFAULT_CLIENTS } from './option-keys.ts';

/** The search for an order gives up after this many steps, at the same point on every machine. */
const CHECKER_STEPS = 20_000_000;
const PATIENCE_IN_TIMEOUTS = 4;

/** What a client knows when it chooses its next operation. */
export interface Turn {
  readonly random: Random;
  /** Counts the run's operations, from 1. Written as a value, it makes every write unique. */
  readonly serial: number;
  /** The run so far. */
  readonly history: History;
}

export interface ClientWorkloadOptions<State = unknown> {
  /** Chooses an operation. */
  next(turn: Turn): Invocation;
  /** The history must be linearizable under this model. */
  readonly model?: LinearizabilityOptions<State>['model'];
  /** Also requires that an operation of unknown outcome takes effect before its `info` line, or never. */
  readonly strict?: boolean;
  /** Further judges of the history. */
  readonly checkers?: readonly Checker[];
  /** How many clients act at once. Default: 3. */
  readonly clients?: number;
  /** The role whose nodes take requests. Default: the first role. */
  readonly role?: string;
  /**
   * How long a client waits for an answer before it records `info`. Default: four of the protocol's timeouts, or for
   * ever when `strict`, since only a node can know that it has stopped working on a request.
   */
  readonly patienceMs?: number;
}

/**
 * Clients that each make one request after another, of any running node. After an unknown outcome a client goes on
 * under a new process id. Once faults have healed, as many operations must succeed as there are clients.
 */
export function clientWorkload<State>(options: ClientWorkloadOptions<State>): Workload {
  checkClientOptions(options);
  const { model, strict, clients: count = DEFAULT_CLIENTS } = options;
  if (!Number.isInteger(count) || count < 1 || count > 1000) {
    throw new InputError(`the number of clients must be a whole number from 1 to 1000, not ${count}.`);
  }
  const linearizable: Checker[] = model
    ? [(history) => checkLinearizability(history, { model, strict, maxSteps: CHECKER_STEPS })]
    : [];
  const plan: NonNullable<Workload['plan']> = {
    drive(clients) {
      if (!clients.habits) return drive(clients, options, count);
      // Whatever the user chose holds, since the protocol or its checkers may rely on it.
      const patienceMs = options.patienceMs ?? (strict ? Infinity : clients.habits.patienceMs);
      const most = options.clients ?? 2 * DEFAULT_CLIENTS;
      driveByHabit(clients, { next: plan.next, role: options.role, usual: count, most, patienceMs });
    },
    count,
    role: options.role,
    hasModel: linearizable.length > 0,
    next: (turn) => options.next(turn),
    patienceMs: (timeoutMs) => options.patienceMs ?? (strict ? Infinity : PATIENCE_IN_TIMEOUTS * timeoutMs),
  };
  return {
    drive: plan.drive,
    plan,
    checkers: [...linearizable, ...(options.checkers ?? []), progressChecker],
    progressed: (history) => history.some((line) => line.type === 'ok'),
    progressLabel: 'completed operations',
    goal() {
      const completed = healedCompletions();
      return { due: count, met: (line) => completed(line) >= count };
    },
  };
}

function drive<State>(clients: Clients, options: ClientWorkloadOptions<State>, count: number): void {
  const { random, history } = clients;
  const nodes = clients.nodes(options.role);
  // Some runs are crowded and some leisurely: overlap finds one kind of bug, and a quiet moment another.
  const faultyThinkMs = clients.healed ? undefined : random.halved(4 * clients.timeoutMs, 4);
  let serial = history.reduce((sum, line) => sum + Number(line.type === 'invoke'), 0);

  function think(process: number): void {
    clients.after(1 + random.below(faultyThinkMs ?? clients.timeoutMs), () => act(process));
  }

  function act(process: number): void {
    const node = random.pick(nodes);
    if (clients.isRunning(node)) {
      const done = (line: Operation): void => think(line.type === 'info' ? clients.newProcess() : process);
      const invocation = options.next({ random, serial: ++serial, history });
      const patienceMs = options.patienceMs ?? (options.strict ? Infinity : PATIENCE_IN_TIMEOUTS * clients.timeoutMs);
      clients.request(node, invocation, {
        process,
        done,
        patienceMs: patienceMs === Infinity ? undefined : patienceMs,
      });
    } else think(process);
  }

  for (let client = 0; client < count; client++) think(clients.newProcess());
}
