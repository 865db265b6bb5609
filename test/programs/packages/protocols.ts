/** Clusters of programs that use packages from npm, unchanged. */
import { clientWorkload, convergenceWorkload, defineProtocol, program } from 'squall-sim';

const fixture = (name) => new URL(`./fixtures/${name}.mjs`, import.meta.url);

/** One durable register, which two clients read and write over the network. */
export async function register(server, client) {
  const env = ({ nodes }) => ({ SERVER: nodes('servers')[0] });
  const next = ({ random, serial }) => random.pick([{ f: 'read' }, { f: 'write', value: serial }]);
  return defineProtocol({
    name: server,
    roles: {
      servers: { count: 1, actor: await program(fixture(server)) },
      drivers: { count: 2, immune: true, actor: await program(fixture(client), { env }) },
    },
    workload: clientWorkload({ role: 'drivers', model: 'cas-register', next }),
  });
}

export async function yjs(count, settings = {}) {
  const env = ({ self, nodes }) => ({ SELF: self, PEERS: nodes().join(), ...settings });
  return defineProtocol({
    name: 'yjs',
    roles: { replicas: { count, actor: await program(fixture('yjs-replica'), { env }) } },
    workload: convergenceWorkload({ same: (a, b) => a.join() === b.join() }),
  });
}
