import { FAULT_NAMES, FAULT_STEPS, type FaultName, KNOWN_FAULTS } from './faults.ts';

/**
 * How often each fault struck. `delay` counts the messages that took longer than on a perfect network, and `torn` the
 * crashes that kept an unsynced write. `disk-error` counts calls.
 * A fault that is on only when named has no count while it is off.
 */
export type FaultCounts = Record<(typeof FAULT_NAMES)[number], number> & Partial<Record<FaultName, number>>;

/** The faults that a reader meets as numbered steps: a duplicate, and each whose own step is counted. */
export const STEPPED_FAULTS = KNOWN_FAULTS.filter(
  (name) =>
    name === 'duplicate' || Object.entries(FAULT_STEPS).some(([step, rule]) => step === name && !rule.isUncounted),
);

const NO_FAULTS = Object.fromEntries(FAULT_NAMES.map((name) => [name, 0])) as FaultCounts;

export function noFaults(): FaultCounts {
  return { ...NO_FAULTS };
}

export function addFaults(total: FaultCounts, added: FaultCounts): void {
  for (const name of KNOWN_FAULTS) if (added[name] !== undefined) total[name] = (total[name] ?? 0) + added[name];
}
