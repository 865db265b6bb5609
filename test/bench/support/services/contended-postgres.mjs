// Fights over three rows in every way, and answers with all that it saw, so that the fingerprint covers it.
import { transaction } from './pool.mjs';

const pick = (items) => items[Math.floor(Math.random() * items.length)];
const id = () => pick([0, 1, 2]);
const STATEMENTS = [
  () => `update accounts set balance = balance + 1 where id = ${id()} returning *, ctid::text, xmin::text`,
  () => `update accounts set balance = balance - 1 where id = ${id()} returning balance`,
  () => `select * from accounts for ${pick(['update', 'share', 'update skip locked', 'update nowait'])}`,
  () => `select pg_advisory_xact_lock(${id()}), pg_backend_pid(), clock_timestamp()::text`,
  () =>
    `insert into orders values (${id()}) on conflict (id) do update set ref = excluded.ref returning ref, placed::text`,
  () => `select pg_sleep(0.02), random(), txid_current(), pg_notify('news', 'x')`,
  () => 'listen news',
  () => `set local ${pick(['lock_timeout', 'statement_timeout'])} = 30`,
];
const LEVELS = ['read committed', 'read committed', 'repeatable read', 'serializable'];

export async function request() {
  const statements = Array.from({ length: 3 }, () => pick(STATEMENTS)());
  const value = await transaction(`begin isolation level ${pick(LEVELS)}`, ...statements).catch((error) => {
    if (!error.severity) throw error;
    return [error.code, error.detail];
  });
  return { type: 'ok', value };
}
