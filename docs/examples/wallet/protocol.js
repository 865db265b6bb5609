import { clientWorkload, defineProtocol, program } from 'squall-sim';
import { postgres, redis } from 'squall-sim/services';

const here = (file) => new URL(file, import.meta.url);
const env = { DATABASE_URL: 'postgres://wallet@db/wallet', REDIS_URL: 'redis://cache', SERVERS: 's1:8080,s2:8080' };

export default defineProtocol({
  name: 'wallet',
  roles: {
    servers: { count: 2, actor: await program(here('./server.js'), { env }) },
    databases: { count: 1, id: () => 'db', actor: await postgres({ schema: here('./schema.sql') }) },
    caches: { count: 1, id: () => 'cache', actor: await redis() },
    users: { count: 1, immune: true, actor: await program(here('./client.js'), { env }) },
  },
  workload: clientWorkload({ role: 'users', model: 'counter' }),
});
