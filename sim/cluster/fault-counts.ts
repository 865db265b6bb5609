/** The faults of `all`, which are on by default. `delay` covers uniform and long-tailed delays, and so reordering. */
export const FAULT_NAMES = ['delay', 'drop', 'duplicate', 'crash', 'pause', 'clock', 'clog', 'partition'] as const;

/** Faults that many correct protocols rule out. Each is on only when named, and has no rate of its own. */
export const NAMED_ONLY_FAULTS = ['torn', 'disk-error'] as const;

export const KNOWN_FAULTS = [...FAULT_NAMES, ...NAMED_ONLY_FAULTS] as const;

export type FaultName = (typeof KNOWN_FAULTS)[number];

/**
 * How often each fault struck. `delay` counts the messages that took longer than on a perfect network, and `torn` the
 * crashes that kept an unsynced write. `disk-error` counts calls.
 * A fault that is on only when named has no count while it is off.
 */
export type FaultCounts = Record<(typeof FAULT_NAMES)[number], number> &
  Partial<Record<(typeof NAMED_ONLY_FAULTS)[number], number>>;

export function noFaults(): FaultCounts {
  return { delay: 0, drop: 0, duplicate: 0, crash: 0, pause: 0, clock: 0, clog: 0, partition: 0 };
}

export function addNamedOnlyFaults(total: FaultCounts, added: FaultCounts): void {
  for (const name of NAMED_ONLY_FAULTS) if (added[name] !== undefined) total[name] = (total[name] ?? 0) + added[name];
}
