import { answering, Convergence, type ConvergenceRules, convergenceChecker } from '../../checkers/convergence.ts';
import type { Checker, Clients, Invocation, Operation, Workload } from '../../sim/index.ts';
import { InputError } from '../../sim/index.ts';
import { clientWorkload, type Turn } from './clients.ts';
import { checkConvergenceOptions } from './option-keys.ts';

const PATIENCE_IN_PAUSES = 4;
/** Each pause between two reads is this much longer than the last, which keeps a long wait short to read. */
const BACKOFF = 1.5;

export interface ConvergenceWorkloadOptions<Read = unknown> {
  /** Chooses an update. Default: `{ f: 'add', value: serial }`. */
  update?(turn: Turn): Invocation;
  /** The request that reads all of a replica. Default: `{ f: 'read' }`. */
  readonly read?: Invocation;
  /**
   * Whether an update shows in what a replica read. Default: a list or a Set has its value, a text contains its value,
   * or a map has its key.
   */
  includes?(read: Read, update: Invocation): boolean;
  /** Whether two reads agree. Default: they are equal, though lists may be in any order if every update is an `add`. */
  same?(a: Read, b: Read): boolean;
  /** The role of the replicas. Default: the first role. */
  readonly role?: string;
  /** How many clients make updates at once. Default: 3. */
  readonly clients?: number;
  /** How long a client waits for an update before it records `info`. Default: four of the protocol's timeouts. */
  readonly patienceMs?: number;
  /** Further judges of the history. */
  readonly checkers?: readonly Checker[];
}

/**
 * Clients that update any replica while faults strike. Once those have healed, every replica is read again and again,
 * until all read the same and no acknowledged update is missing.
 */
export function convergenceWorkload<Read = unknown>(options: ConvergenceWorkloadOptions<Read> = {}): Workload {
  checkConvergenceOptions(options);
  const { read = { f: 'read' }, role, clients: count, patienceMs } = options;
  if (typeof read?.f !== 'string') {
    throw new InputError(
      `The "read" of convergenceWorkload must be a request such as { f: 'read' }, not ${JSON.stringify(read)}.`,
    );
  }
  const next = (turn: Turn): Invocation => {
    const update = options.update ? options.update(turn) : { f: 'add', value: turn.serial };
    if (update?.f !== read.f) return update;
    throw new InputError(`The "update" of convergenceWorkload gave a ${read.f}, which is the name of its read.`);
  };
  const rules: ConvergenceRules = {
    readF: read.f,
    includes: answering('includes', options.includes),
    same: answering('same', options.same),
  };
  const updaters = clientWorkload({ next, role, clients: count, patienceMs });
  const isAcknowledgement = ({ type, f }: Operation): boolean => type === 'ok' && f !== read.f;

  function verify(clients: Clients): void {
    const { random, history } = clients;
    const replicas = clients.nodes(role);
    const readAll = (): void => {
      for (const replica of replicas)
        repeat(
          clients,
          () => [replica, read],
          () => false,
        );
    };
    // A later update could repair what an earlier one left, so one is made only if nothing would be tested otherwise.
    if (history.some(isAcknowledgement)) readAll();
    else {
      const serial = (): number => history.filter(({ type }) => type === 'invoke').length + 1;
      const choose = (): [string, Invocation] => [random.pick(replicas), next({ random, serial: serial(), history })];
      repeat(clients, choose, ({ type }) => {
        if (type === 'ok') readAll();
        return type === 'ok';
      });
    }
  }

  return {
    drive: (clients) => (clients.healed ? verify(clients) : updaters.drive(clients)),
    checkers: [convergenceChecker(rules), ...(options.checkers ?? [])],
    progressed: (history) => history.some(isAcknowledgement),
    progressLabel: 'completed updates',
    goal(nodes) {
      const convergence = new Convergence(nodes(role), rules);
      return { due: nodes(role), met: (line) => convergence.add(line) };
    },
  };
}

/** One client that makes a request after another, ever more slowly, until `isLast` accepts an outcome. */
function repeat(clients: Clients, choose: () => [string, Invocation], isLast: (outcome: Operation) => boolean): void {
  const ask = (process: number, pauseMs: number): void => {
    const goOn = (as: number): void => {
      // A pause is at most 16 of the protocol's timeouts, so that a late recovery is still seen in time.
      const nextMs = Math.min(Math.max(BACKOFF * pauseMs, clients.timeoutMs), 16 * clients.timeoutMs);
      clients.after(pauseMs, () => ask(as, nextMs));
    };
    const done = (outcome: Operation): void => {
      if (!isLast(outcome)) goOn(outcome.type === 'info' ? clients.newProcess() : process);
    };
    if (!clients.request(...choose(), { process, done, patienceMs: PATIENCE_IN_PAUSES * pauseMs })) goOn(process);
  };
  const process = clients.newProcess();
  clients.after(1, () => ask(process, clients.timeoutMs));
}
