import type { HostContext } from '../../sim/api/host-context.ts';

/** What `Date.now()` gives at virtual time 0. */
export const EPOCH_MS = Date.UTC(2020, 0, 1);

export function wallMs(node: HostContext): number {
  return EPOCH_MS + node.now();
}
