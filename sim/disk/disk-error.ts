/** The fault `disk-error`: a program's call that would change its disk fails. The driver chooses which. */
import type { DiskError } from '../recording/steps.ts';

export interface DiskCall {
  /** Which of its step's calls that can fail it is, from 1. */
  readonly call: number;
  /** How many bytes it writes. */
  readonly bytes: number;
  /** Whether a full disk can make it fail. */
  readonly needsSpace: boolean;
}

export type DiskFault = (node: string, call: DiskCall) => DiskError | undefined;
