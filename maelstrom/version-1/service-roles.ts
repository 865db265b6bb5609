import type { Roles } from '../../sim/api/protocol.ts';
import type { ClientLink } from '../client-link.ts';
import { SERVICES, serviceRole } from '../services/index.ts';

/** The seeds of version 0.1 count `lin-kv` as a node, and no other service. So the others come last, and on demand. */
export function serviceRoles(clients: ClientLink): Roles {
  const others = Object.keys(SERVICES).filter((id) => id !== 'lin-kv');
  return {
    services: serviceRole(['lin-kv'], clients),
    'other services': { ...serviceRole(others, clients), onDemand: true },
  };
}
