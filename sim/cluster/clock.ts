/** A wrong clock: `skewMs` ahead of true time when it was set, and running since at `percent` of true speed. */
export class Clock {
  private readonly setAtMs: number;
  private readonly skewMs: number;
  private readonly percent: number;

  constructor(setAtMs: number, skewMs: number, percent: number) {
    this.setAtMs = setAtMs;
    this.skewMs = skewMs;
    this.percent = percent;
  }

  read(trueMs: number): number {
    return Math.max(0, this.setAtMs + this.skewMs + Math.floor(((trueMs - this.setAtMs) * this.percent) / 100));
  }

  /** The true time that passes while this clock advances by `localMs`. */
  trueLength(localMs: number): number {
    return Math.ceil((localMs * 100) / this.percent);
  }
}
