import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, jsonb, pgTable, serial, text } from 'drizzle-orm/pg-core';

const counter = pgTable('counter', { id: integer().primaryKey(), total: integer().notNull() });
const notes = pgTable('notes', { id: serial().primaryKey(), author: text().notNull(), body: jsonb() });
const db = drizzle({
  connection: {
    connectionString: process.env.DATABASE_URL,
    max: 2,
    connectionTimeoutMillis: 1000,
    query_timeout: 1000,
  },
});
db.$client.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

export const add = (amount) => db.update(counter).set({ total: sql`${counter.total} + ${amount}` });

export const read = async () => (await db.select().from(counter))[0].total;

export async function tour() {
  const isolation = await db.transaction(
    async (outer) => {
      await outer.insert(notes).values({ author: 'drizzle', body: { a: [1] } });
      await outer.transaction((inner) => inner.delete(notes).then(() => inner.rollback())).catch(() => {});
      return (await outer.execute(sql`show transaction_isolation`)).rows[0].transaction_isolation;
    },
    { isolationLevel: 'repeatable read' },
  );
  const byAuthor = db
    .select()
    .from(notes)
    .where(eq(notes.author, sql.placeholder('author')))
    .prepare('by_author');
  const [{ body }] = await byAuthor.execute({ author: 'drizzle' });
  return { isolation, body };
}
