// Adds to a counter under a lease, and writes only while it still holds that.
import { Redis } from 'ioredis';
import Redlock from 'redlock';

const redis = new Redis({ host: 'db', commandTimeout: 1000, autoResendUnfulfilledCommands: false }).on(
  'error',
  () => {},
);
const leases = new Redlock([redis], { retryCount: 3, retryDelay: 40 });
const FENCED_SET = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('SET', KEYS[2], ARGV[2])`;

export async function request({ f, value }) {
  const count = async () => Number(await redis.get('count'));
  if (f === 'read') return { type: 'ok', value: await count() };
  const lease = await leases.acquire(['lease'], 300).catch(() => undefined);
  if (!lease) return { type: 'fail' };
  const isSet = await redis.eval(FENCED_SET, 2, 'lease', 'count', lease.value, (await count()) + value);
  lease.release().catch(() => {});
  return { type: isSet ? 'ok' : 'fail' };
}
