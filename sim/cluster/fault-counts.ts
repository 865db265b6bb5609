/** `delay` covers uniform and long-tailed delays, and with them reordering. */
export const FAULT_NAMES = ['delay', 'drop', 'duplicate', 'crash', 'pause', 'clock', 'clog', 'partition'] as const;

export type FaultName = (typeof FAULT_NAMES)[number];

/** How often each fault struck. `delay` counts the messages that took longer than on a perfect network. */
export type FaultCounts = Record<FaultName, number>;

export function noFaults(): FaultCounts {
  return { delay: 0, drop: 0, duplicate: 0, crash: 0, pause: 0, clock: 0, clog: 0, partition: 0 };
}
