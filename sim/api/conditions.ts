/**
 * Test conditions in Maelstrom's terms: how long a test lasts, how slow its network is, and which nemeses strike. A
 * system that states them gets exactly these, in place of the mixes that seeds otherwise draw.
 */
export interface Conditions {
  readonly timeLimitMs: number;
  /** The mean time that a message takes. */
  readonly latencyMs: number;
  readonly latencyDist: 'constant' | 'uniform' | 'exponential';
  readonly nemesis: readonly ('partition' | 'kill' | 'pause')[];
  /** The mean time from the start of a fault to its end, and from there to the next. */
  readonly nemesisIntervalMs: number;
}
