import type { JepsenName } from '../../checkers/jepsen/index.ts';
import { checkLinearizability, type LinearizabilityOptions } from '../../checkers/linearizability/index.ts';
import { healedCompletions, progressChecker } from '../../checkers/progress.ts';
import type { ConsistencyModel } from '../../checkers/transactions/consistency-models.ts';
import { WHOLE_HISTORY_CHECKERS } from '../../checkers/whole-history.ts';
import { canonical } from '../../history/plain-data.ts';
import { combine, judgementOf, VALID } from '../../history/verdict.ts';
import type { Checker, Clients, History, Invocation, Operation, Workload } from '../../sim/index.ts';
import { InputError } from '../../sim/index.ts';
import { FINAL_RULES, FinalOperations } from './final-operations.ts';
import { GENERATORS, type Turn } from './generators.ts';
import { driveByProfile } from './load-profile.ts';
import { checkClientOptions, DEFAULT_CLIENTS } from './option-keys.ts';

/** The search for an order gives up after this many steps, at the same point on every machine. */
const CHECKER_STEPS = 20_000_000;
const PATIENCE_IN_TIMEOUTS = 4;

export type { Turn };

type Plan = NonNullable<Workload['plan']>;

export interface ClientWorkloadOptions<State = unknown> {
  /** Chooses an operation. Default: the ready generator of a built-in model. */
  next?(turn: Turn): Invocation;
  /** What the history is checked against: the name of a built-in model, or your own model of linearizability. */
  readonly model?: LinearizabilityOptions<State>['model'] | JepsenName | 'list-append' | 'rw-register';
  /** For `list-append` and `rw-register`: what the system promises. Default: `strict-serializable`. */
  readonly consistencyModels?: readonly ConsistencyModel[];
  /** How a `counter`, a `bank` or a `queue` starts. */
  readonly initial?: unknown;
  /** For `bank`: whether an account may be overdrawn. */
  readonly negativeBalances?: boolean;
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
  const { strict, clients: count = DEFAULT_CLIENTS } = options;
  const name = typeof options.model === 'string' ? options.model : '';
  const hasFinalOperations = Object.hasOwn(FINAL_RULES, name);
  const model = hasFinalOperations ? undefined : (options.model as LinearizabilityOptions<State>['model']);
  const next = chooseGenerator(options, name);
  if (!Number.isInteger(count) || count < 1 || count > 1000) {
    throw new InputError(`the number of clients must be a whole number from 1 to 1000, not ${count}.`);
  }
  const linearizable: Checker[] = model
    ? [(history) => checkLinearizability(history, { model, strict, maxSteps: CHECKER_STEPS })]
    : [];
  const plan: Plan = {
    drive(clients) {
      if (!clients.habits) return drive(clients, plan, countInvocations(clients.history));
      // Whatever the user chose holds, since the protocol or its checkers may rely on it.
      const patienceMs = options.patienceMs ?? (strict ? Infinity : clients.habits.patienceMs);
      const most = options.clients ?? 2 * DEFAULT_CLIENTS;
      driveByProfile(clients, { next: plan.next, role: options.role, usual: count, most, patienceMs });
    },
    count,
    role: options.role,
    hasModel: linearizable.length > 0,
    next,
    patienceMs: (timeoutMs) => options.patienceMs ?? (strict ? Infinity : PATIENCE_IN_TIMEOUTS * timeoutMs),
  };
  if (hasFinalOperations) return withFinalOperations(plan, name, options);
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

function chooseGenerator<State>(options: ClientWorkloadOptions<State>, model: string): (turn: Turn) => Invocation {
  if (options.next) return (turn) => options.next!(turn);
  if (Object.hasOwn(GENERATORS, model)) return (turn) => GENERATORS[model]!(turn, options.initial);
  // The lack of a generator is not refused at once, since the workload may be given another `drive`.
  return () => {
    throw new InputError(
      `clientWorkload needs "next", or one of these as its model: ${Object.keys(GENERATORS).join(', ')}.`,
    );
  };
}

function withFinalOperations<State>(plan: Plan, model: string, options: ClientWorkloadOptions<State>): Workload {
  const { count, role } = plan;
  const { strict, initial, negativeBalances, consistencyModels } = options;
  const rules = FINAL_RULES[model]!;
  const finals = new FinalOperations(rules, count);
  const settings = {
    strict,
    initial,
    negativeBalances,
    consistencyModels,
    independent: false,
    maxSteps: CHECKER_STEPS,
  };
  const check = (history: History) => WHOLE_HISTORY_CHECKERS[model]!.check(history, settings);
  // This refuses bad settings before any run.
  check([]);
  const checker: Checker = (history) => {
    const isJudged = !rules.losses && history.some(({ type }) => type === 'ok');
    return combine(isJudged ? check(history) : VALID, judgementOf(finals.violations(history)));
  };

  const driveBothPhases = (clients: Clients): void => (clients.healed ? finish(clients) : plan.drive(clients));

  function finish(clients: Clients): void {
    const { history } = clients;
    const isTime = finals.watch();
    let linesSeen = 0;
    let isOver = false;
    const mayGoOn = (): boolean => {
      if (isOver) return false;
      while (linesSeen < history.length) isOver = isTime(history[linesSeen++]!);
      if (isOver) finals.drive(clients, clients.nodes(role), patienceOf(plan, clients));
      return !isOver;
    };
    drive(clients, plan, unusedSerial(history), mayGoOn);
  }

  return {
    drive: driveBothPhases,
    plan: { ...plan, drive: driveBothPhases, finalOperationsOf: model },
    checkers: [checker, ...(options.checkers ?? []), progressChecker],
    progressed: (history) => history.some((line) => finals.isAcknowledgedUpdate(line)),
    progressLabel: 'completed updates',
    goal: (nodes) => finals.goal(nodes(role)),
  };
}

function patienceOf(plan: Plan, { timeoutMs, leastTimeoutMs = 0 }: Clients): number {
  return plan.patienceMs(Math.max(timeoutMs, leastTimeoutMs));
}

function countInvocations(history: History): number {
  let count = 0;
  for (const { type } of history) if (type === 'invoke') count++;
  return count;
}

/** A shrunk run keeps the values of a longer one, so counting its operations would give some of them out again. */
function unusedSerial(history: History): number {
  let serial = countInvocations(history);
  for (const { type, value } of history) {
    if (type !== 'invoke') continue;
    for (const digits of canonical(value).match(/(?<!\d)\d{1,12}(?!\d)/g) ?? [])
      serial = Math.max(serial, Number(digits) + 1);
  }
  return serial;
}

function drive(clients: Clients, plan: Plan, lastSerial: number, mayGoOn?: () => boolean): void {
  const { next, count, role } = plan;
  const { random, history } = clients;
  const nodes = clients.nodes(role);
  // Some runs are crowded and some leisurely: overlap finds one kind of bug, and a quiet moment another.
  const faultyThinkMs = clients.healed ? undefined : random.halved(4 * clients.timeoutMs, 4);
  let serial = lastSerial;

  function runClient(): void {
    let process = clients.newProcess();
    const think = (): void => clients.after(1 + random.below(faultyThinkMs ?? clients.timeoutMs), act);

    function done(line: Operation): void {
      if (line.type === 'info') process = clients.newProcess();
      think();
    }

    function act(): void {
      if (mayGoOn?.() === false) return;
      const node = random.pick(nodes);
      if (clients.isRunning(node)) {
        const invocation = next({ random, serial: ++serial, history });
        clients.request(node, invocation, { process, done, patienceMs: patienceMs() });
      } else think();
    }

    think();
  }

  function patienceMs(): number | undefined {
    const lengthMs = patienceOf(plan, clients);
    return lengthMs === Infinity ? undefined : lengthMs;
  }

  for (let client = 0; client < count; client++) runClient();
}
