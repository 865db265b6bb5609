import type { FaultName } from '../cluster/fault-counts.ts';
import type { Layout, Member } from '../cluster/layout.ts';
import { isTorn, nodeOf, type Step } from '../recording/schedule.ts';
import { type Assumptions, mayStrike } from './assumptions.ts';

/** Why no seed could bring the fault that `step` names, if none could. `isCopy` says that a delivery is a duplicate. */
export function ruledOut(assumptions: Assumptions, layout: Layout, step: Step, isCopy: boolean): string | undefined {
  const crash = 'crashAfter' in step && step.crashAfter !== undefined ? nodeOf(step) : undefined;
  const fault = faultOf(step, isCopy);
  return (
    (crash && objectionTo(assumptions, layout, ['crash', [crash]])) ||
    (fault && objectionTo(assumptions, layout, fault)) ||
    ('diskErrors' in step &&
      step.diskErrors?.length &&
      objectionTo(assumptions, layout, ['disk-error', [nodeOf(step)!]])) ||
    (isTorn(step) ? objectionTo(assumptions, layout, ['torn', []]) : undefined)
  );
}

type Strike = [FaultName, victims: readonly string[]];

function objectionTo(assumptions: Assumptions, layout: Layout, [fault, victims]: Strike): string | undefined {
  if (!assumptions.faults.includes(fault)) return `the fault ${fault} is off`;
  const members = victims.flatMap((id): Member | [] => layout.members[layout.positions.get(id) ?? -1] ?? []);
  const immune = members.find((member) => !mayStrike(assumptions, fault, member));
  return immune && `${immune.id} is immune to the fault ${fault}`;
}

function faultOf(step: Step, isCopy: boolean): Strike | undefined {
  switch (step.do) {
    case 'crash':
    case 'pause':
      return [step.do, [step.node]];
    case 'clock':
      return (step.skewMs ?? 0) === 0 && (step.percent ?? 100) === 100 ? undefined : ['clock', [step.node]];
    case 'partition':
      return ['partition', 'ring' in step ? step.ring : step.sides.flat()];
    case 'clog':
      return ['clog', []];
    case 'drop':
      return (step.cause ?? 'loss') === 'loss' ? ['drop', [step.from, step.to]] : undefined;
    case 'deliver':
      return isCopy ? ['duplicate', [step.from, step.to]] : undefined;
    default:
      return undefined;
  }
}
