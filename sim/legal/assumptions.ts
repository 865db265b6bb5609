/**
 * What a protocol takes for granted: the faults that it is tested with, and the order of its links. A step is legal if
 * some seed could take it under these assumptions. The scheduler, the replayer, the shrinker and the explorer all ask
 * this folder, so that none of them blames a protocol for something that it ruled out.
 */
import { FAULT_NAMES, FAULTS, type FaultName } from '../cluster/faults.ts';
import { hasReliableLinks, isDeployable, type Member } from '../cluster/member.ts';

export interface Assumptions {
  /** The faults that may strike. */
  readonly faults: readonly FaultName[];
  /** On each link, what arrives does so in the order sent. */
  readonly links?: 'ordered';
  /** The longest that a message takes, where a pin bounds the fault `delay`. */
  readonly delayMs?: number;
}

/** When something that is pending falls due. `order` rises with each timer set and message sent, and breaks ties. */
export interface Due {
  readonly earliestMs: number;
  readonly latestMs: number;
  readonly order: number;
}

/** How long a message takes on a network without delays. None is faster. */
export const PROMPT_MS = 1;

export const NO_ASSUMPTIONS: Assumptions = { faults: FAULT_NAMES };

/** The assumptions that allow only what both of these allow. */
export function bothOf(a: Assumptions, b: Assumptions): Assumptions {
  const delayMs = Math.min(a.delayMs ?? Infinity, b.delayMs ?? Infinity);
  return {
    faults: a.faults.filter((fault) => b.faults.includes(fault)),
    ...((a.links ?? b.links) && { links: 'ordered' }),
    ...(delayMs < Infinity && { delayMs }),
  };
}

/** Whether `fault` may strike a node. Nothing strikes an immune one, except the network where it has sockets. */
export function mayStrike({ faults }: Assumptions, fault: FaultName, member: Member): boolean {
  if (!faults.includes(fault)) return false;
  const { strikes } = FAULTS[fault];
  if (strikes === 'programs') return isDeployable(member);
  return strikes === 'links' ? !hasReliableLinks(member) : !member.group.role.immune;
}

/** Whether the network may lose a message by chance. A partition or a crashed receiver is another matter. */
export function mayDrop(assumptions: Assumptions, from: Member, to: Member): boolean {
  return mayStrike(assumptions, 'drop', from) && mayStrike(assumptions, 'drop', to);
}

/** Whether a message may arrive again, at any later time. On an ordered link, that must be before the next one does. */
export function mayDuplicate(assumptions: Assumptions, from: Member, to: Member): boolean {
  return mayStrike(assumptions, 'duplicate', from) && mayStrike(assumptions, 'duplicate', to);
}

/** The longest that a message to a running node takes, if it arrives. It is Infinity where there is no bound. */
export function longestDelayMs({ faults, delayMs }: Assumptions): number {
  if (faults.includes('clog')) return Infinity;
  return faults.includes('delay') ? (delayMs ?? Infinity) : PROMPT_MS;
}

/** Whether a message may arrive before one that was sent earlier on its link. */
export function mayReorder(assumptions: Assumptions): boolean {
  return assumptions.links !== 'ordered' && longestDelayMs(assumptions) > PROMPT_MS;
}

/** Whether `first` is due before `second` whichever moments in their ranges are drawn. */
export function isDueBefore(first: Due, second: Due): boolean {
  return first.latestMs < second.earliestMs || (first.latestMs === second.earliestMs && first.order < second.order);
}
