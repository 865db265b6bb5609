// Runs each transaction of list-append in Postgres, at the isolation level that LEVEL names.
import pg from 'pg';

const pool = new pg.Pool({
  connectionString: 'postgres://me@db/test',
  connectionTimeoutMillis: 3000,
  query_timeout: 3000,
});
pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

const APPEND = 'insert into lists values ($1, $2) on conflict (key) do update set elements = lists.elements || $2';

async function perform(client, [f, key, element]) {
  if (f === 'append') return client.query(APPEND, [key, [element]]).then(() => [f, key, element]);
  const { rows } = await client.query('select elements from lists where key = $1', [key]);
  return [f, key, rows[0]?.elements ?? []];
}

export async function request({ value }) {
  const client = await pool.connect();
  const done = [];
  try {
    await client.query(`begin isolation level ${process.env.LEVEL}`);
    for (const step of value) done.push(await perform(client, step));
    await client.query('commit');
    client.release();
    return { type: 'ok', value: done };
  } catch (error) {
    // Class 40 says that the transaction was rolled back. After any other error, only a commit's outcome is unknown.
    const isRolledBack = /^40/.test(error.code);
    client.release(
      isRolledBack
        ? await client.query('rollback').then(
            () => false,
            () => true,
          )
        : true,
    );
    return { type: isRolledBack || done.length < value.length ? 'fail' : 'info', error: error.code ?? error.message };
  }
}
