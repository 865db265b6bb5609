/** What packages read from modules that are not simulated, as they load. Every other function refuses when called. */

import { borrow } from '../../realm/borrow.ts';
import { EventEmitter } from '../events.ts';

export const unsimulated = {
  cluster: () =>
    Object.assign(new EventEmitter(), {
      isPrimary: true,
      isMaster: true,
      isWorker: false,
      workers: {},
      settings: {},
      schedulingPolicy: 2,
    }),
  http2: () => borrow('http2', ['constants']),
  inspector: () => ({ url() {} }),
};
