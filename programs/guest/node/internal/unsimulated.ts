/** What packages read from modules that are not simulated, as they load. Every other function refuses when called. */

import { borrow } from '../../realm/borrow.ts';
import { host } from '../../runtime/host.ts';
import { MessageChannel, MessagePort } from '../../web/messages.ts';
import { EventEmitter } from '../events.ts';

/** Clients make an agent for each scheme as they load, whether or not they will use it. */
function Agent(this: object, options: object = {}): void {
  Object.assign(this, { options, protocol: 'https:', defaultPort: 443 });
}
Object.setPrototypeOf(Agent.prototype, EventEmitter.prototype);
Object.assign(Agent.prototype, { destroy() {}, addRequest: () => host.refuse('https.Agent', 'Use http.') });

export const unsimulated = {
  cluster: () =>
    Object.assign(new EventEmitter(), { isPrimary: true, isMaster: true, isWorker: false, workers: {}, settings: {} }),
  http2: () => borrow('http2', ['constants']),
  https: () => ({ Agent, globalAgent: Reflect.construct(Agent, []) }),
  inspector: () => ({ url() {} }),
  tls: () => ({ rootCertificates: [], DEFAULT_MIN_VERSION: 'TLSv1.2', DEFAULT_MAX_VERSION: 'TLSv1.3' }),
  worker_threads: () => ({
    isMainThread: true,
    threadId: 0,
    parentPort: null,
    workerData: null,
    MessageChannel,
    MessagePort,
    markAsUntransferable() {},
    markAsUncloneable() {},
  }),
};
