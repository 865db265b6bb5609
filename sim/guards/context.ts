/** The context that a user's handler gets. It checks its arguments, and refuses any use after the handler returns. */

import type { Context } from '../api/actor.ts';
import { breachOfAlways } from '../cluster/assertion.ts';
import { shapedCopy } from '../cluster/shaped-copy.ts';
import { endHandler, refuse } from './globals.ts';
import { detached, type Outbox } from './outbox.ts';

/** One call of a handler. Its context acts through `node`, which it has only until the handler returns. */
export interface Activation {
  node: Context | undefined;
  step: number;
  readonly outbox: Pick<Outbox, 'add'>;
}

/** A context for one activation. Its methods need no `this`, and it shares no object with the simulator. */
export function activeContext({ self, index }: Context, activation: Activation): Context {
  return {
    self,
    index,
    nodes: (role) => open(activation, self, 'nodes').nodes(role).slice(),
    send: (to, message) => open(activation, self, 'send').send(to, activation.outbox.add(message, to, activation.step)),
    broadcast: (role, message) =>
      open(activation, self, 'broadcast').broadcast(
        role,
        activation.outbox.add(message, activation.node!.nodes(role), activation.step),
      ),
    setTimer: (name, minMs, maxMs) => open(activation, self, 'setTimer').setTimer(text(name, 'setTimer'), minMs, maxMs),
    cancelTimer: (name) => open(activation, self, 'cancelTimer').cancelTimer(name),
    now: () => open(activation, self, 'now').now(),
    random: (bound) => open(activation, self, 'random').random(bound),
    write: (key, value) => open(activation, self, 'write').write(text(key, 'write'), value),
    // The copy is of the protocol's realm, which under jest may not be the simulator's.
    read: (key) => shapedCopy(open(activation, self, 'read').read(key)),
    sync: () => open(activation, self, 'sync').sync(),
    record: (f, value) =>
      open(activation, self, 'record').record(text(f, 'record'), detached(value, 'recorded a fact')),
    reply: (id, outcome, ...answer) => open(activation, self, 'reply').reply(requestId(id), outcome, ...answer),
    sometimes: (mark) => open(activation, self, 'sometimes').sometimes(mark),
    always: (condition, message) => {
      open(activation, self, 'always');
      const breach = breachOfAlways(condition, message);
      if (breach) endHandler(breach);
    },
  };
}

function open({ node, step }: Activation, self: string, method: string): Context {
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
