/** `worker_threads`, for a program that has only its main thread. */
import { host } from '../runtime/host.ts';
import { BroadcastChannel, MessageChannel, MessagePort } from '../web/messages.ts';
import { EventEmitter } from './events.ts';

const environment = new Map<unknown, unknown>();

class Worker extends EventEmitter {
  constructor() {
    super();
    host.refuse('worker_threads.Worker', 'Have that work done in the main thread instead.');
  }
}

export const workerThreads = {
  isMainThread: true,
  threadId: 0,
  parentPort: null,
  workerData: null,
  resourceLimits: {},
  SHARE_ENV: Symbol.for('nodejs.worker_threads.SHARE_ENV'),
  Worker,
  BroadcastChannel,
  MessageChannel,
  MessagePort,
  getEnvironmentData: (key: unknown) => environment.get(key),
  setEnvironmentData(key: unknown, value?: unknown): void {
    if (value === undefined) environment.delete(key);
    else environment.set(key, value);
  },
  markAsUntransferable() {},
  markAsUncloneable() {},
};
