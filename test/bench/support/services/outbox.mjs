// Saves each order with an event, which a relay then delivers.
import { pool, transaction } from './pool.mjs';

const RELAY = `with taken as (delete from events where id in (select id from events for update skip locked) returning order_id)
  insert into delivered select order_id from taken`;

export async function request({ f, value }) {
  if (f === 'add')
    await transaction(
      'begin',
      `insert into orders values (${value})`,
      `insert into events (order_id) values (${value})`,
    );
  await pool.query(RELAY);
  if (f === 'add') return { type: 'ok' };
  return { type: 'ok', value: (await pool.query('select order_id from delivered')).rows.map((row) => row.order_id) };
}
