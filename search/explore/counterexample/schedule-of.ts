import type { Layout } from '../../../sim/cluster/layout.ts';
import { channelOf, type Step } from '../../../sim/recording/schedule.ts';
import { type NetworkMessage, proposal } from '../transitions/isolated-node.ts';
import type { Transition } from '../transitions/transitions.ts';

/** The schedule that makes the ordinary engine take these transitions. */
export function scheduleOf({ members }: Layout, transitions: readonly Transition[]): Step[] {
  const counts = new Map<string, number>();
  /** The ordinals of each message's copies. A delivery uses one up, except the last, which stays for duplicates. */
  const copies = new Map<NetworkMessage, number[]>();
  const linkOf = ({ from, to, type }: NetworkMessage) => ({ from: members[from]!.id, to: members[to]!.id, type });

  function stepOf({ action: { event, draws, crashAfter }, to }: Transition): Step {
    const node = members[to.position]!.id;
    const handled = { ...(draws.length > 0 && { draws }), ...(crashAfter !== undefined && { crashAfter }) };
    if (event.do === 'timer') return { do: 'timer', node, name: event.name, ...handled };
    if (event.do === 'request') return { do: 'request', node, ...proposal(event.number), ...handled };
    if (event.do !== 'deliver') return { do: event.do, node, ...handled };
    const ordinals = copies.get(event.message)!;
    const ordinal = ordinals.length > 1 ? ordinals.shift() : ordinals[0];
    return { do: 'deliver', ...linkOf(event.message), ordinal, ...handled };
  }

  return transitions.flatMap((transition) => {
    const step = stepOf(transition);
    for (const message of transition.sends) {
      const { from, to, type } = linkOf(message);
      const ordinal = (counts.get(channelOf(from, to, type)) ?? 0) + 1;
      counts.set(channelOf(from, to, type), ordinal);
      copies.set(message, [...(copies.get(message) ?? []), ordinal]);
    }
    return step.do === 'start' && !step.draws ? [] : step;
  });
}

/**
 * Whether a message to or from an immune node is delivered more often than it was sent. The search lets any message
 * arrive again, but the links of an immune node never duplicate.
 */
export function repeatsReliableMessage({ members }: Layout, transitions: readonly Transition[]): boolean {
  const underWay: NetworkMessage[] = [];
  for (const { action, sends } of transitions) {
    if (action.event.do === 'deliver') {
      const { message } = action.event;
      if (underWay.includes(message)) underWay.splice(underWay.indexOf(message), 1);
      else if (members[message.from]!.group.role.immune || members[message.to]!.group.role.immune) return true;
    }
    underWay.push(...sends);
  }
  return false;
}
