import type { Invocation } from '../../sim/index.ts';
import type { FinalOperations } from './workload.ts';

const ATTEMPTS = 3;
const RETRY_MS = 1000;

/** A read that fails shows nothing, so it is tried again. */
export function* finalRead(read: Invocation = { f: 'read' }): FinalOperations {
  for (let tries = 1; (yield read).type !== 'ok' && tries < ATTEMPTS; tries++) yield RETRY_MS;
}
