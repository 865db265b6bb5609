import { clientWorkload, defineProtocol, program } from 'squall-sim';
import { postgres, redis } from 'squall-sim/services';

const here = (file) => new URL(file, import.meta.url);
const busy = clientWorkload({ clients: 5, next: () => ({ f: 'contend' }) });
const database = await postgres({ schema: here('./schema.sql') });
const cache = await redis();
const SYSTEMS = {
  outbox: [await program(here('./outbox.mjs')), database, clientWorkload({ model: 'set' })],
  lock: [await program(here('./lock.mjs')), cache, clientWorkload({ model: 'counter' })],
  'contended-postgres': [await program(here('./contended-postgres.mjs')), database, busy],
  'contended-redis': [await program(here('./contended-redis.mjs')), cache, busy],
};

export default defineProtocol({
  name: 'services',
  options: { system: 'outbox' },
  build({ system }) {
    const [api, server, workload] = SYSTEMS[system];
    return {
      roles: { apis: { count: 2, actor: api }, servers: { count: 1, id: () => 'db', actor: server } },
      workload,
    };
  },
});
