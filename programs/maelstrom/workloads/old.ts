import type { Workload } from '../../../sim/index.ts';
import type { Dialect } from '../client-link.ts';

/** One of Maelstrom's workloads: what clients do, and how they say it. */
export interface MaelstromWorkload {
  readonly workload: Workload;
  readonly dialect: Dialect;
}
