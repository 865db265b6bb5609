/**
 * Deleting a delivery loses a message, and moving one delays it. A protocol that is tested without those faults may
 * rely on their absence, so a shrunk run must not bring them in: its failure would be of the shrinker's making.
 */
import { isReliable } from '../../sim/cluster/links.ts';
import { channelOf } from '../../sim/recording/schedule.ts';
import type { Experiment } from '../trial/experiment.ts';
import type { Played } from './edited-replay.ts';

/** How long a message takes on a network without delays. */
const PROMPT_MS = 1;

/** Tells whether a run keeps to the faults that the experiment allows, or that `original` has anyway. */
export function faultModel(experiment: Experiment, original: Played): (played: Played) => boolean {
  const had = disorderOf(original);
  const hadRepeats = repeatsReliable(original);
  const mayDuplicate = experiment.allows('duplicate') || original.cluster.faults.duplicate > 0;
  const mayDelay = experiment.allows('delay') || experiment.allows('clog') || had.delays;
  const mayDrop = experiment.allows('drop') || experiment.allows('partition') || original.cluster.faults.drop > 0;
  return (played) => {
    const { duplicate, drop } = played.cluster.faults;
    if ((duplicate > 0 && !mayDuplicate) || (drop > 0 && !mayDrop)) return false;
    if (repeatsReliable(played) && !hadRepeats) return false;
    if (mayDelay) return true;
    const { delays, omits } = disorderOf(played);
    return !delays && (!omits || mayDrop || had.omits);
  };
}

function repeatsReliable({ envelopes }: Played): boolean {
  return envelopes.some((envelope) => envelope.deliveries > 1 && isReliable(envelope));
}

/**
 * A message is passed over if a later one of its link arrives first, or a timer fires after it was due. It is then
 * delayed if it does arrive, and omitted if not.
 */
function disorderOf({ moves, envelopes, senders, timesMs }: Played): { delays: boolean; omits: boolean } {
  const arrivals = new Map<string, number>();
  let lastTimerMs = 0;
  const timersMs = moves.map(({ step }, key) => {
    if (step.do === 'timer') lastTimerMs = timesMs[key]!;
    const name = step.do === 'deliver' && `${channelOf(step.from, step.to, step.type)}\n${step.ordinal}`;
    if (name && !arrivals.has(name)) arrivals.set(name, key);
    return lastTimerMs;
  });
  const earliestOfLater = new Map<string, number>();
  const disorder = { delays: false, omits: false };
  for (const { id, from, to, type, ordinal, lost } of envelopes.toReversed()) {
    const link = channelOf(from.self, to.self, '');
    const arrival = arrivals.get(`${channelOf(from.self, to.self, type)}\n${ordinal}`) ?? Infinity;
    const rival = earliestOfLater.get(link) ?? Infinity;
    const dueMs = (timesMs[senders[id]!] ?? 0) + PROMPT_MS;
    const isPassedOver = rival < arrival || (timersMs[arrival] ?? lastTimerMs) > dueMs;
    if (isPassedOver && !lost) disorder[arrival === Infinity ? 'omits' : 'delays'] = true;
    earliestOfLater.set(link, Math.min(rival, arrival));
  }
  return disorder;
}
