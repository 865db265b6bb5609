import { clientWorkload, defineProtocol, program } from 'squall-sim';

const here = (file) => new URL(file, import.meta.url);
const address = (id) => `${id}:8080`;
const env = ({ self, nodes }) => ({ SELF: address(self), PEERS: nodes('servers').map(address).join() });

function next({ random, serial }) {
  const [f, key] = [random.pick(['get', 'get', 'append', 'append', 'put']), random.pick(['x', 'y'])];
  return f === 'get' ? { f, key } : { f, key, value: `${serial};` };
}

export default defineProtocol({
  name: 'store',
  roles: {
    servers: { count: 3, actor: await program(here('./server.js'), { env }) },
    drivers: { count: 1, immune: true, actor: await program(here('./client.js'), { env }) },
  },
  workload: clientWorkload({ role: 'drivers', model: 'kv', next }),
});
