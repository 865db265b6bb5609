import pg from 'pg';

const ignore = () => {};
export const pool = new pg.Pool({
  host: 'db',
  user: 'app',
  max: 3,
  connectionTimeoutMillis: 1000,
  query_timeout: 2000,
});
pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));

/** Runs statements in one transaction, and returns the rows of each. */
export async function transaction(begin, ...statements) {
  const client = await pool.connect();
  let failure;
  try {
    const results = [];
    for (const sql of [begin, ...statements, 'commit']) results.push((await client.query(sql)).rows);
    return results.slice(1, -1);
  } catch (error) {
    failure = error;
    if (error.severity) failure = await client.query('rollback').then(ignore, (lost) => lost);
    throw error;
  } finally {
    client.release(failure);
  }
}
