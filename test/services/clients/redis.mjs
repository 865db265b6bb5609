import { createClient } from 'redis';

const client = createClient({ url: process.env.REDIS_URL, RESP: 3 }).on('error', () => {});
client.connect();

export const add = (amount) => client.multi().incrBy('total', amount).incr('adds').exec();

export const read = async () => Number(await client.get('total'));

export async function tour() {
  let hear;
  const heard = new Promise((resolve) => (hear = resolve));
  await client.pSubscribe('redis-*', (message) => hear(message));
  await client.publish('redis-news', 'hello');
  await client.hSet('hash', { a: 1, b: 'two words' });
  const hash = { ...(await client.hGetAll('hash')) };
  const half = await client.evalSha(await client.scriptLoad('return tostring(ARGV[1] / 2)'), { arguments: ['10'] });
  const wrongType = await client.incr('hash').catch(({ message }) => message.split(' ')[0]);
  return { message: await heard, hash, half, wrongType, timedOut: await client.brPop('redis-list', 0.2) };
}
