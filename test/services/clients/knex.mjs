import connect from 'knex';

const knex = connect({
  client: 'pg',
  connection: { connectionString: process.env.DATABASE_URL, connectionTimeoutMillis: 1000, query_timeout: 1000 },
  pool: { min: 0, max: 2 },
  acquireConnectionTimeout: 1000,
});

export const add = (amount) =>
  knex.transaction(async (transaction) => {
    const { total } = await transaction('counter').first('total').forUpdate();
    await transaction('counter').update({ total: total + amount });
  });

export const read = async () => (await knex('counter').first('total')).total;

export async function tour() {
  const up = (db) => db.schema.createTable('tags', (table) => void table.string('name').primary());
  const migrationSource = {
    getMigrations: async () => ['tags'],
    getMigrationName: String,
    getMigration: () => ({ up, down: up }),
  };
  const [, migrated] = await knex.migrate.latest({ migrationSource });
  await knex('tags')
    .insert([{ name: 'a' }, { name: 'a' }])
    .onConflict('name')
    .ignore();
  await knex
    .transaction((transaction) =>
      transaction('tags')
        .insert({ name: 'b' })
        .then(() => transaction.rollback()),
    )
    .catch(() => {});
  const cancelled = await knex
    .raw('select pg_sleep(60)')
    .timeout(300, { cancel: true })
    .catch(({ name }) => name);
  return { migrated, tags: await knex('tags').pluck('name'), cancelled };
}
