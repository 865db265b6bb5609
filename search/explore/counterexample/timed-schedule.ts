/** Turns a path of the exact search into a schedule, with a time for each step and the faults that it relies on. */
import { channelOf, type MessageName, type Step } from '../../../sim/recording/schedule.ts';
import type { BoundedModel } from '../bounds.ts';
import type { Rules } from '../exact/rules.ts';
import type { ExactState, Pending } from '../exact/state.ts';
import { stepOf } from './schedule-of.ts';

type Origin = NonNullable<ExactState['origin']>;
type Moment = Origin | Pending;

/** The schedule as it stands, then with a pause wherever a node is late. There are none if no timing fits the path. */
export function* timedSchedulesOf(model: BoundedModel, rules: Rules, last: ExactState): Generator<Step[]> {
  const path: Origin[] = [];
  for (let { origin } = last; origin; origin = origin.parent.origin) path.unshift(origin);
  const times = earliestTimes(path);
  if (!times) return;
  const paused = stepsOf(model, rules, path, times);
  const plain = paused.filter((step) => step.do !== 'pause' && step.do !== 'resume');
  yield plain;
  if (plain.length < paused.length) yield paused;
}

/** Solves the path's limits by raising each moment until all of them hold. */
function earliestTimes(path: readonly Origin[]): Map<Moment, number> | undefined {
  const limits: (readonly [Moment, Moment, number])[] = [];
  const sentBy = new Map<Pending | undefined, Origin>();
  path.forEach((origin, at) => {
    const { taken, transition } = origin.move;
    const previous = path[at - 1];
    if (previous) limits.push([previous, origin, 0]);
    if (previous && transition?.action.event.do === 'start') limits.push([origin, previous, 0]);
    const sender = sentBy.get(taken?.repeats ?? taken);
    if (sender && transition && taken!.message) limits.push([sender, origin, -1]);
    for (const [a, b, most] of origin.limits) limits.push([a === 'now' ? origin : a, b === 'now' ? origin : b, most]);
    for (const pending of origin.created) {
      sentBy.set(pending, origin);
      if (pending.afterMs) limits.push([origin, pending, -pending.afterMs[0]], [pending, origin, pending.afterMs[1]]);
    }
  });
  const times = new Map<Moment, number>(limits.flatMap(([a, b]) => [[a, 0] as const, [b, 0] as const]));
  for (let round = 0; round <= times.size; round++) {
    let isStable = true;
    for (const [a, b, most] of limits) {
      if (times.get(a)! - times.get(b)! <= most) continue;
      times.set(b, times.get(a)! - most);
      isStable = false;
    }
    if (isStable) return times.get(path[0]!) ? undefined : times;
  }
  return undefined;
}

function stepsOf({ layout }: BoundedModel, rules: Rules, path: readonly Origin[], times: Map<Moment, number>): Step[] {
  const ids = layout.members.map(({ id }) => id);
  const steps: Step[] = [];
  const names = new Map<Pending | undefined, MessageName>();
  const counts = new Map<string, number>();
  const percents = ids.map(() => 100);
  const paused = new Set<number>();
  let previousMs = 0;
  for (const origin of path) {
    const { parent, move, created } = origin;
    const { transition, taken, process, percent } = move;
    const at = times.get(origin) ?? 0;
    const actor = transition?.to.position;
    for (const pending of parent.timed) {
      const { node } = pending;
      const isPassedOver = times.get(pending)! < at || (times.get(pending) === at && node !== actor);
      if (node === undefined || !isPassedOver || !rules.mayBeLate(pending)) continue;
      if (paused.has(node) || parent.locals[node]!.status === 'crashed') continue;
      paused.add(node);
      steps.push({ do: 'pause', node: ids[node]!, at: previousMs });
    }
    const name = names.get(taken?.repeats ?? taken);
    if (transition) {
      const node = ids[actor!]!;
      if (paused.delete(actor!) && transition.action.event.do !== 'crash') steps.push({ do: 'resume', node, at });
      if (percent !== undefined && percent !== percents[actor!]) {
        percents[actor!] = percent;
        steps.push({ do: 'clock', node, percent, at });
      }
      const step = stepOf(node, transition.action, () => name!);
      if (step.do !== 'start') steps.push({ ...step, ...(process !== undefined && { process }), at });
      else if (step.draws) steps.push(step);
    } else if (!name) steps.push({ do: 'give-up', process: taken!.process!, at });
    else {
      const cause = parent.locals[taken!.node!]!.status === 'crashed' ? 'crash' : rules.lossOf(taken!.message!);
      const drop: Step = { do: 'drop', ...name, cause, at };
      if (cause !== 'partition') steps.push(drop);
      else steps.push({ do: 'partition', sides: [[name.from], [name.to]], at }, drop, { do: 'heal', at });
    }
    for (const pending of created) {
      if (!pending.message) continue;
      const link = { from: ids[pending.message.from]!, to: ids[pending.message.to]!, type: pending.message.type };
      const channel = channelOf(link.from, link.to, link.type);
      counts.set(channel, (counts.get(channel) ?? 0) + 1);
      names.set(pending, { ...link, ordinal: counts.get(channel) });
    }
    previousMs = at;
  }
  return steps;
}
