import type { Layout } from '../../../sim/cluster/layout.ts';
import { channelOf, crashFields, type MessageName, type Step } from '../../../sim/recording/schedule.ts';
import { type Action, type NetworkMessage, proposal } from '../transitions/isolated-node.ts';
import type { Transition } from '../transitions/transition.ts';

/** The schedule that makes the ordinary engine take these transitions. */
export function scheduleOf({ members }: Layout, transitions: readonly Transition[]): Step[] {
  const counts = new Map<string, number>();
  /** The ordinals of each message's copies. A delivery uses one up, except the last, which stays for duplicates. */
  const copies = new Map<NetworkMessage, number[]>();
  const linkOf = ({ from, to, type }: NetworkMessage) => ({ from: members[from]!.id, to: members[to]!.id, type });

  function nameOf(message: NetworkMessage): MessageName {
    const ordinals = copies.get(message)!;
    return { ...linkOf(message), ordinal: ordinals.length > 1 ? ordinals.shift() : ordinals[0] };
  }

  return transitions.flatMap((transition) => {
    const step = stepOf(members[transition.to.position]!.id, transition.action, nameOf);
    for (const message of transition.sends) {
      const { from, to, type } = linkOf(message);
      const ordinal = (counts.get(channelOf(from, to, type)) ?? 0) + 1;
      counts.set(channelOf(from, to, type), ordinal);
      copies.set(message, [...(copies.get(message) ?? []), ordinal]);
    }
    return step.do === 'start' && !step.draws ? [] : step;
  });
}

/** The step that makes `node` take an action. */
export function stepOf(
  node: string,
  { event, draws, crashAfter, afterWrites, keeps }: Action,
  nameOf: (message: NetworkMessage) => MessageName,
): Step {
  const handled = { ...(draws.length > 0 && { draws }), ...crashFields(crashAfter, afterWrites, keeps) };
  if (event.do === 'timer') return { do: 'timer', node, name: event.name, ...handled };
  if (event.do === 'request')
    return { do: 'request', node, ...(event.invocation ?? proposal(event.number)), ...handled };
  if (event.do === 'deliver') return { do: 'deliver', ...nameOf(event.message), ...handled };
  return { do: event.do, node, ...handled };
}
