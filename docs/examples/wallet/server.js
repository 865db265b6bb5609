// A wallet service. A client that got no answer sends its top-up again, with the same Idempotency-Key.
// Postgres has the balances. Redis remembers recent keys, so that most repeats never reach Postgres.
//
//   psql "$DATABASE_URL" -f schema.sql && node server.js
//   curl -H 'Idempotency-Key: k1' -d 5 localhost:8080/ann && curl localhost:8080/ann
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Redis } from 'ioredis';
import pg from 'pg';

const { DATABASE_URL, REDIS_URL, PORT = 8080 } = process.env;
const TIMEOUT_MS = 1000;

const db = new pg.Pool({
  connectionString: DATABASE_URL,
  connectionTimeoutMillis: TIMEOUT_MS,
  query_timeout: TIMEOUT_MS,
});
const cache = new Redis(REDIS_URL, { commandTimeout: TIMEOUT_MS });
// Both report a lost connection as an event, which would end the process if nothing listened.
const warn = (error) => console.error(error.message);
db.on('error', warn).on('connect', (client) => client.on('error', warn));
cache.on('error', warn);

async function topUp(owner, key, amount) {
  if (await cache.exists(`topup:${key}`)) return;
  await db.query(
    `with fresh as (insert into topups values ($3) on conflict do nothing returning key)
     update wallets set balance = balance + $2 from fresh where owner = $1`,
    [owner, amount, key],
  );
  await cache.set(`topup:${key}`, 1, 'EX', 3600);
}

async function handle(request) {
  const [owner, key] = [request.url.slice(1), request.headers['idempotency-key']];
  if (request.method === 'GET') {
    const { rows } = await db.query('select balance from wallets where owner = $1', [owner]);
    return rows.length > 0 ? [200, String(rows[0].balance)] : [404, 'no such wallet'];
  }
  const amount = Number(await text(request));
  if (!key || !Number.isInteger(amount)) return [400, 'send a whole amount and an Idempotency-Key'];
  await topUp(owner, key, amount);
  return [200, ''];
}

const server = createServer(async (request, response) => {
  const [status, body] = await handle(request).catch((error) => [503, error.message]);
  response.statusCode = status;
  response.end(body);
}).listen(PORT, () => console.log(`on port ${server.address().port}`));

process.on('SIGTERM', () => {
  server.close(() => process.exit(0));
  setTimeout(() => server.closeAllConnections(), 5 * TIMEOUT_MS);
});
