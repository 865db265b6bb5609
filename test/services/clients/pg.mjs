import { once } from 'node:events';
import pg from 'pg';

const options = { connectionString: process.env.DATABASE_URL, connectionTimeoutMillis: 1000, query_timeout: 1000 };
const pool = new pg.Pool({ ...options, max: 2 });
pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

export async function add(amount) {
  const client = await pool.connect();
  try {
    await client.query('begin');
    const { rows } = await client.query({
      name: 'lock',
      text: 'select total from counter where id = $1 for update',
      values: [1],
    });
    await client.query('update counter set total = $1', [rows[0].total + amount]);
    await client.query('commit');
    client.release();
  } catch (error) {
    client.release(true);
    throw error;
  }
}

export const read = async () => (await pool.query('select total from counter')).rows[0].total;

export async function tour() {
  const listener = new pg.Client(options);
  await listener.connect();
  await listener.query('listen pg_news');
  const [[{ payload }]] = await Promise.all([once(listener, 'notification'), pool.query("notify pg_news, 'hello'")]);
  const insert = () =>
    pool.query('insert into notes (author, body) values ($1, $2) returning body', ['pg', { a: [1] }]);
  const { rows } = await insert();
  const duplicate = await insert().catch(({ code }) => code);
  const binary = await pool.query({ text: 'select $1::int + 1 as next', values: [41], binary: true });
  const sleep = listener.query('select pg_sleep(60)').catch(({ code }) => code);
  setTimeout(() => pool.query('select pg_cancel_backend($1)', [listener.processID]), 300);
  const cancelled = await sleep;
  await listener.end();
  return { payload, body: rows[0].body, duplicate, next: binary.rows[0].next, cancelled };
}
