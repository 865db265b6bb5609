import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import Redlock from 'redlock';

const redis = new Redis(process.env.REDIS_URL, { commandTimeout: 1000, autoResendUnfulfilledCommands: false });
redis.on('error', () => {});
const redlock = new Redlock([redis], { retryCount: 2, retryDelay: 20, automaticExtensionThreshold: 200 });

export const add = (amount) => redlock.using(['lock'], 500, () => redis.incrby('total', amount));

export const read = async () => Number(await redis.get('total'));

export async function tour() {
  const tryLock = () =>
    redlock.acquire(['tour'], 300).then(
      () => 'taken',
      ({ name }) => name,
    );
  const whileExtended = await redlock.using(['tour'], 500, () => sleep(1200).then(tryLock));
  const afterRelease = await tryLock();
  return { whileExtended, afterRelease, afterExpiry: await sleep(400).then(tryLock) };
}
