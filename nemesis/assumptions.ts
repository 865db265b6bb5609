/** Works out the assumptions of a run from the faults that its seeds may draw. */
import { InputError } from '../history/input-error.ts';
import { FAULT_NAMES, FAULTS, type FaultName, NAMED_ONLY_FAULTS } from '../sim/cluster/faults.ts';
import type { Member } from '../sim/cluster/member.ts';
import { type Assumptions, mayStrike } from '../sim/legal/assumptions.ts';
import type { FaultSettings } from './mix.ts';

/** What any seed's mix could bring. A pin decides whether its fault is on, and `allowed` decides for the rest. */
export function assumptionsOf(
  allowed: readonly FaultName[],
  pins: FaultSettings,
  links: Assumptions['links'],
): Assumptions {
  const hasTail = pins.tail === undefined ? allowed.includes('delay') : pins.tail > 0;
  const delayMs = hasTail ? Infinity : (pins.delayMs ?? (allowed.includes('delay') ? Infinity : 1));
  const faults = FAULT_NAMES.filter((fault) => {
    if (fault === 'delay') return delayMs > 1;
    return pins[fault] === undefined ? allowed.includes(fault) : pins[fault] > 0;
  });
  return { faults, ...(links && { links }), ...(delayMs > 1 && delayMs < Infinity && { delayMs }) };
}

/** Adds the faults that are on only when named, and refuses one that could never strike. */
export function withNamedOnlyFaults(
  assumptions: Assumptions,
  allowed: readonly FaultName[],
  pins: FaultSettings,
  members: readonly Member[],
): Assumptions {
  const faults = [...assumptions.faults];
  for (const name of NAMED_ONLY_FAULTS.filter((fault) => allowed.includes(fault))) {
    const { needsCrash, obstacle } = FAULTS[name];
    const isPinnedOff = needsCrash && pins.crash === 0;
    // A pin of `crash` at 0 also switches off what the protocol itself named along with crashes.
    if (isPinnedOff && !pins.only) continue;
    if (needsCrash && !members.some((member) => mayStrike(assumptions, 'crash', member))) {
      const cause = assumptions.faults.includes('crash')
        ? 'every role is immune. Leave it out'
        : isPinnedOff
          ? `the crash rate is 0. Raise that, or leave it out`
          : `crashes are off. Name both, as in crash,${name}`;
      throw new InputError(`The fault ${name} acts only when a node crashes, and ${cause}.`);
    }
    const reason = obstacle?.(members);
    if (reason) throw new InputError(`The fault ${name} ${reason}. Leave it out.`);
    faults.push(name);
  }
  return { ...assumptions, faults };
}
