/** Maelstrom's services, as roles of a protocol. */
import type { HostActor } from '../../sim/api/host-context.ts';
import type { Role } from '../../sim/api/protocol.ts';
import { type ClientLink, isClient } from '../client-link.ts';
import { type Packet, packetOf } from '../wire.ts';
import { linKvService } from './lin-kv.ts';
import { linTsoService } from './lin-tso.ts';
import { lwwKvService } from './lww-kv.ts';
import { seqKvService } from './seq-kv.ts';
import type { Service } from './service.ts';

export const SERVICES: Readonly<Record<string, Service>> = {
  'lin-kv': linKvService,
  'seq-kv': seqKvService,
  'lww-kv': lwwKvService,
  'lin-tso': linTsoService,
};

export function isService(id: string): boolean {
  return Object.hasOwn(SERVICES, id);
}

/** A role with one node for each of these services. */
export function serviceRole(ids: readonly string[], clients: ClientLink): Role {
  return { count: ids.length, id: (index) => ids[index]!, actor: serviceActor(clients), immune: true };
}

function serviceActor(clients: ClientLink): HostActor<{ id: string; state: unknown }, Packet> {
  return {
    start: ({ self }) => ({ id: self, state: SERVICES[self]!.start() }),
    message({ id, state }, packet, from, context) {
      const dest = packet.src ?? from;
      const answer = SERVICES[id]!.handle(state, packet.body, dest, context);
      if (!answer) return;
      const reply = { src: id, dest, body: { ...answer, in_reply_to: packet.body.msg_id ?? null } };
      if (isClient(dest)) clients.answer(context, reply);
      else context.send(dest, packetOf(reply, id));
    },
    snapshot: ({ id, state }) => SERVICES[id]!.snapshot(state),
    // A service answers clients, which belong to the run, so it needs the context of a host.
    hosting: { files: [], mountsDisk: false, stop() {}, isUp: () => true, visibleState: (state) => state },
  };
}
