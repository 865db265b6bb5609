import type { Service } from './service.ts';

/** A timestamp oracle, which counts from 0. */
export const linTsoService: Service<{ next: number }> = {
  start: () => ({ next: 0 }),
  handle: (oracle, { type }) => (type === 'ts' ? { type: 'ts_ok', ts: oracle.next++ } : undefined),
  snapshot: ({ next }) => ({ next }),
};
