/** Finds Redis or Valkey, and makes an actor of it. */
import { InputError } from '../../history/input-error.ts';
import { show } from '../../history/plain-data.ts';
import { serviceActor } from '../actor.ts';
import { readCommonOptions } from '../common-options.ts';
import { findExecutable, versionOutputOf } from '../executable.ts';
import type { RedisOptions } from '../options.ts';
import { FIXED_SETTINGS } from './commands.ts';
import { Redis } from './service.ts';

const PORT = 6379;

export function redisActor(options: RedisOptions): ReturnType<typeof serviceActor> {
  const common = readCommonOptions('redis', options, 'durable', FIXED_SETTINGS);
  const { durable = true } = options;
  if (typeof durable !== 'boolean')
    throw new InputError(`"durable" of redis() must be true or false, not ${show(durable)}.`);
  const executable = common.executable ?? findExecutable(['redis-server', 'valkey-server']);
  if (!executable)
    throw new InputError('Redis is not installed, or not on PATH. Install it: apt-get install redis-server');
  const output = versionOutputOf(executable);
  const version = `${/valkey/i.test(output) ? 'Valkey' : 'Redis'} ${/v=(\S+)/.exec(output)?.[1]}`;
  const setup = { executable, settings: common.settings, isDurable: durable };
  return serviceActor(
    { port: PORT, version, files: [], start: (clock, seed) => new Redis(setup, clock, seed) },
    common.deadClientMs,
  );
}
