/** What a timeline of client operations shows, as plain data. */

export interface Bar {
  readonly process: string;
  readonly text: string;
  readonly outcome: 'ok' | 'fail' | 'info' | 'open';
  /** Positions in the history. */
  readonly invoke: number;
  readonly complete?: number;
  /** Its place in the order found, from 1. */
  readonly rank?: number;
  readonly isCulprit?: boolean;
  /** Whether the operation overlaps the culprit, or could still take effect then. */
  readonly isConcurrent?: boolean;
  /** What the cycles that it is in call it, such as `T1`. */
  readonly name?: string;
  /** Whether a violation names it. */
  readonly isInvolved?: boolean;
  /** How it relates to the order and to the culprit, and what its error was. */
  readonly remark: string;
  /** Its lines in a file, or its times in a run. */
  readonly place: string;
  /** The step at which it was invoked, if the page shows that. */
  readonly step?: number;
}

/** Who invokes operations. A run has clients, as its story does, and a history from elsewhere has Jepsen's processes. */
export type Caller = 'client' | 'process';

export interface Timeline {
  readonly caller: Caller;
  /** The bars, in the order of their invocations. */
  readonly bars: readonly Bar[];
  /** The bar to open at. */
  readonly focus: number;
  readonly summary: readonly string[];
}

/** Whether a violation is about this operation. */
export function isMarked({ isCulprit, isInvolved }: Bar): boolean {
  return Boolean(isCulprit || isInvolved);
}
