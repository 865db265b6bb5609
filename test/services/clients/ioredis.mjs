import { once } from 'node:events';
import { Redis } from 'ioredis';

// A command that is sent again could count twice.
const redis = new Redis(process.env.REDIS_URL, { commandTimeout: 1000, autoResendUnfulfilledCommands: false });
redis.on('error', () => {});
redis.defineCommand('add', { numberOfKeys: 1, lua: "return redis.call('INCRBY', KEYS[1], ARGV[1])" });

export const add = (amount) => redis.add('total', amount);

export const read = async () => Number(await redis.get('total'));

export async function tour() {
  const [listener, waiter] = [redis.duplicate(), redis.duplicate()];
  await listener.subscribe('ioredis-news');
  const [[, message]] = await Promise.all([once(listener, 'message'), redis.publish('ioredis-news', 'hello')]);
  setTimeout(() => redis.rpush('ioredis-list', 'late'), 200);
  const popped = await waiter.blpop('ioredis-list', 5);
  const timedOut = await waiter.blpop('ioredis-list', 0.2);
  await redis.watch('watched');
  await waiter.set('watched', 1, 'PX', 300);
  const aborted = await redis.multi().set('watched', 2).exec();
  await redis.xadd('ioredis-stream', '*', 'n', 1);
  const [[, [[, entry]]]] = await waiter.xread('BLOCK', 400, 'STREAMS', 'ioredis-stream', 0);
  await waiter.xread('BLOCK', 400, 'STREAMS', 'ioredis-stream', '$');
  const expired = await redis.get('watched');
  await Promise.all([listener.quit(), waiter.quit()]);
  return { message, popped, timedOut, aborted, entry, expired };
}
