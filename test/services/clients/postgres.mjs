import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import postgres from 'postgres';

const sql = postgres(process.env.DATABASE_URL, { max: 2, connect_timeout: 1, ssl: 'prefer' });

export const add = (amount) => sql`update counter set total = total + ${amount}`;

export const read = async () => (await sql`select total from counter`)[0].total;

export async function tour() {
  let hear;
  const heard = new Promise((resolve) => (hear = resolve));
  await sql.listen('postgres_news', hear);
  await sql.notify('postgres_news', 'hello');
  const saved = await sql.begin(async (sql) => {
    const [{ body }] =
      await sql`insert into notes (author, body) values (${'postgres'}, ${sql.json({ a: [1] })}) returning body`;
    const duplicate = await sql
      .savepoint((sql) => sql`insert into notes (author) values (${'postgres'})`)
      .catch(({ code }) => code);
    return { body, duplicate };
  });
  const pipelined = await sql.begin((sql) => [1, 2].map((n) => sql`select ${n}::int * 2 as twice`));
  const pages = [];
  for await (const rows of sql`select generate_series(1, 3) as n`.cursor(2)) pages.push(rows.map(({ n }) => n));
  await pipeline(Readable.from(['ann\n', 'bob\n']), await sql`copy notes (author) from stdin`.writable());
  const copied = await text(
    await sql`copy (select author from notes where body is null order by 1) to stdout`.readable(),
  );
  const sleep = sql`select pg_sleep(60)`.execute();
  setTimeout(() => sleep.cancel(), 500);
  const cancelled = await sleep.catch(({ code }) => code);
  return { payload: await heard, ...saved, twice: pipelined.map(([{ twice }]) => twice), pages, copied, cancelled };
}
