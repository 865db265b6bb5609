/** Deleting a delivery loses a message, and moving one reorders. Neither may happen on a network that never does. */
import type { FaultName } from '../../sim/fault-counts.ts';
import { channelOf } from '../../sim/schedule.ts';
import type { Experiment } from '../experiment.ts';
import type { Played } from './play.ts';

/** Tells whether a run keeps to the faults that the experiment allows, or that `original` has anyway. */
export function faultModel(experiment: Experiment, original: Played): (played: Played) => boolean {
  const allows = (fault: FaultName): boolean => experiment.allowedFaults.includes(fault);
  const mayDuplicate = allows('duplicate') || hasDuplicate(original);
  const had = disorderOf(original);
  const mayReorder = allows('delay') || allows('clog') || had.reorders;
  const mayLose = mayReorder || allows('drop') || allows('partition') || had.loses;
  return (played) => {
    if (!mayDuplicate && hasDuplicate(played)) return false;
    if (mayReorder) return true;
    const { reorders, loses } = disorderOf(played);
    return !reorders && (mayLose || !loses);
  };
}

function hasDuplicate({ cluster }: Played): boolean {
  return cluster.faults.duplicate > 0;
}

/** Whether a message arrived after a later one of its link, and whether one arrived without an earlier one. */
function disorderOf({ moves, envelopes }: Played): { reorders: boolean; loses: boolean } {
  const sentOnLink = new Map<string, number>();
  const places = new Map<string, number>();
  for (const { from, to, type, ordinal, lost } of envelopes) {
    if (lost) continue;
    const link = channelOf(from.self, to.self, '');
    sentOnLink.set(link, (sentOnLink.get(link) ?? 0) + 1);
    places.set(`${channelOf(from.self, to.self, type)}\n${ordinal}`, sentOnLink.get(link)!);
  }
  const reached = new Map<string, number>();
  const disorder = { reorders: false, loses: false };
  for (const { step } of moves) {
    if (step.do !== 'deliver') continue;
    const name = `${channelOf(step.from, step.to, step.type)}\n${step.ordinal}`;
    const place = places.get(name);
    if (place === undefined) continue;
    places.delete(name);
    const link = channelOf(step.from, step.to, '');
    const furthest = reached.get(link) ?? 0;
    disorder.reorders ||= place < furthest;
    disorder.loses ||= place > furthest + 1;
    reached.set(link, Math.max(furthest, place));
  }
  return disorder;
}
