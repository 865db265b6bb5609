/** Checks the keys of a user's workload, and of the requests that it makes. */
import {
  changesNothing,
  checkKeys,
  holdsFunction,
  isFilledList,
  isFunction,
  type KnownKeys,
} from '../../history/unknown-keys.ts';
import type { Checker } from '../../history/verdict.ts';
import type { Clients, Invocation, RequestOptions, Workload } from '../api/workload.ts';

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

export const WORKLOAD_KEYS = {
  drive: isFunction,
  checkers: holdsFunction,
  progressed: isFunction,
  goal: isFunction,
  unanswered: (value: unknown) => isFilledList(value) || typeof value === 'string',
  proposers: changesNothing,
  progressLabel: changesNothing,
};

const INVOCATION_KEYS: KnownKeys<Invocation> = { f: isGiven, key: isGiven, value: isGiven };
const REQUEST_KEYS: KnownKeys<RequestOptions> = {
  process: Number.isInteger,
  patienceMs: Number.isFinite,
  done: isFunction,
};

// The keys are spelled out, since looking each one up would slow every request.
function checkInvocation(invocation: Invocation): void {
  if (typeof invocation !== 'object') return;
  for (const key in invocation) {
    if (key !== 'f' && key !== 'key' && key !== 'value') checkKeys('An operation', invocation, INVOCATION_KEYS);
  }
}

function checkOptions(options: RequestOptions): void {
  for (const key in options) {
    const isKnown = key === 'process' || key === 'done' || key === 'patienceMs';
    if (!isKnown) checkKeys('The third argument of clients.request', options, REQUEST_KEYS);
  }
}

/** The same workload, with its requests and checkers guarded. The user's own may be an instance of a class. */
export function guardedWorkload(workload: Workload, guarded: (checker: Checker) => Checker): Workload {
  const { checkers, unanswered, progressLabel, plan } = workload;
  const drive = (clients: Clients): void => workload.drive(guardedClients(clients));
  return {
    drive,
    checkers: checkers?.map(guarded),
    progressed: workload.progressed.bind(workload),
    goal: workload.goal?.bind(workload),
    proposers: workload.proposers?.bind(workload),
    unanswered,
    progressLabel,
    plan: plan?.drive === workload.drive ? { ...plan, drive } : undefined,
  };
}

/** The same clients, except that `request` checks its arguments. */
function guardedClients(clients: Clients): Clients {
  const unchecked = clients.request.bind(clients);
  const request: Clients['request'] = (node, invocation, options) => {
    checkInvocation(invocation);
    if (options) checkOptions(options);
    return unchecked(node, invocation, options);
  };
  // The clients are changed in place, since making each run's clients a prototype would slow every call on them.
  clients.request = request;
  return clients;
}
