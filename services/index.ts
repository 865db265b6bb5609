/** `squall-sim/services`: real servers as nodes. Each is loaded only when it is asked for. */
import type { Actor } from '../sim/api/actor.ts';
import type { PostgresOptions, RedisOptions } from './options.ts';

export type { PostgresOptions, RedisOptions, ServiceOptions } from './options.ts';

/**
 * An actor that runs the machine's own Postgres on port 5432 of its node. Every run gets a fresh, private copy.
 *
 * @example const actor = await postgres({ schema: new URL('./schema.sql', import.meta.url) });
 */
export async function postgres(options: PostgresOptions = {}): Promise<Actor<undefined>> {
  const { postgresActor } = await import('./postgres/actor.ts');
  return postgresActor(options) as Actor as Actor<undefined>;
}

/** An actor that runs the machine's own Redis or Valkey on port 6379 of its node. Every run gets a fresh, private copy. */
export async function redis(options: RedisOptions = {}): Promise<Actor<undefined>> {
  const { redisActor } = await import('./redis/actor.ts');
  return redisActor(options) as Actor as Actor<undefined>;
}
