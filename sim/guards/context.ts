/** The context that a user's handler gets. It checks its arguments, and refuses any use after the handler returns. */

import type { Context } from '../api/actor.ts';
import { shapedCopy } from '../cluster/shaped-copy.ts';
import { refuse } from './globals.ts';
import { detached, type Outbox } from './outbox.ts';

/** What a context acts through. It has a `node` only until the handler returns. */
export interface Lease {
  node: Context | undefined;
  step: number;
  readonly outbox: Pick<Outbox, 'add'>;
}

/** A context for the handler that holds `lease`. Its methods need no `this`, and it shares no object with the simulator. */
export function leasedContext({ self, index }: Context, lease: Lease): Context {
  return {
    self,
    index,
    nodes: (role) => open(lease, self, 'nodes').nodes(role).slice(),
    send: (to, message) => open(lease, self, 'send').send(to, lease.outbox.add(message, to, lease.step)),
    broadcast: (role, message) =>
      open(lease, self, 'broadcast').broadcast(role, lease.outbox.add(message, lease.node!.nodes(role), lease.step)),
    setTimer: (name, minMs, maxMs) => open(lease, self, 'setTimer').setTimer(text(name, 'setTimer'), minMs, maxMs),
    cancelTimer: (name) => open(lease, self, 'cancelTimer').cancelTimer(name),
    now: () => open(lease, self, 'now').now(),
    random: (bound) => open(lease, self, 'random').random(bound),
    write: (key, value) => open(lease, self, 'write').write(text(key, 'write'), value),
    // The copy is of the protocol's realm, which under jest may not be the simulator's.
    read: (key) => shapedCopy(open(lease, self, 'read').read(key)),
    sync: () => open(lease, self, 'sync').sync(),
    record: (f, value) => open(lease, self, 'record').record(text(f, 'record'), detached(value, 'recorded a fact')),
    reply: (id, outcome, ...answer) => open(lease, self, 'reply').reply(requestId(id), outcome, ...answer),
    sometimes: (mark) => open(lease, self, 'sometimes').sometimes(mark),
  };
}

function open({ node, step }: Lease, self: string, method: string): Context {
  return node ?? refuseLateCall(method, self, step);
}

function refuseLateCall(method: string, self: string, step: number): never {
  return refuse(
    'exception',
    `called context.${method} after the handler that was given this context (${self}, at step ${step}) had returned. Handlers are synchronous, and each has a context of its own`,
  );
}

function text(name: unknown, method: string): string {
  if (typeof name === 'string') return name;
  return refuse('exception', `gave context.${method} a first argument of type ${typeof name}. It takes a name`);
}

function requestId(id: unknown): number {
  if (typeof id === 'number') return id;
  return refuse('exception', `gave context.reply a first argument of type ${typeof id}. It takes the request's id`);
}
