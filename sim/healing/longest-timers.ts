import type { Timer } from '../cluster/node.ts';

const SLOWEST_PROGRAM_PACE_MS = 1000;

/** The longest timers that a run has set, which say how long its healed phase must wait. */
export class LongestTimers {
  /** The length that sets the pace and the deadline of the healed phase. */
  paceMs: number;
  /** The longest timer of any program or its runtime. It sets no pace, but is waited out before a program is blamed. */
  programMs = 0;
  /** Whether a program's timer set the pace. A library may set a short one only to yield. */
  isProgramPace = false;

  constructor(declaredMs: number) {
    this.paceMs = declaredMs;
  }

  note(timer: Timer, lengthMs: number): void {
    if (lengthMs > this.paceMs && timer.purpose.kind !== 'supervisor') this.noteLong(timer, lengthMs);
  }

  /** Programs and their libraries keep house with timers of minutes, which say nothing of how fast they serve. */
  private noteLong({ purpose: { kind } }: Timer, lengthMs: number): void {
    if (kind === 'actor') this.paceMs = lengthMs;
    else this.programMs = Math.max(this.programMs, lengthMs);
    if (kind !== 'runtime') this.isProgramPace = kind === 'program';
    if (kind === 'program') this.paceMs = Math.max(this.paceMs, Math.min(lengthMs, SLOWEST_PROGRAM_PACE_MS));
  }
}
