import { FAULTS, KNOWN_FAULTS } from '../cluster/faults.ts';
import type { Membership } from '../cluster/member.ts';
import type { Step } from '../recording/schedule.ts';
import { type Assumptions, mayStrike } from './assumptions.ts';

/** Why a step of a schedule was skipped, or was taken although no seed could take it. */
export interface Reason {
  /**
   * An `inapplicable` step cannot be taken in the state that the run is in. A step that is `out-of-order` comes too
   * soon or too late, and one that is `ruled-out` brings a fault that the assumptions exclude.
   */
  readonly kind: 'inapplicable' | 'out-of-order' | 'ruled-out';
  readonly text: string;
}

/** Why no seed could bring the faults that `step` names, if none could. `isCopy` says that a delivery is a duplicate. */
export function ruledOut(
  assumptions: Assumptions,
  layout: Membership,
  step: Step,
  isCopy: boolean,
): Reason | undefined {
  for (const fault of KNOWN_FAULTS) {
    const victims = FAULTS[fault].victims(step, isCopy);
    if (!victims) continue;
    if (!assumptions.faults.includes(fault)) return { kind: 'ruled-out', text: `the fault ${fault} is off` };
    const members = victims.flatMap((id) => layout.members[layout.positions.get(id) ?? -1] ?? []);
    const immune = members.find((member) => !mayStrike(assumptions, fault, member));
    if (immune) return { kind: 'ruled-out', text: `${immune.id} is immune to the fault ${fault}` };
  }
  return undefined;
}
