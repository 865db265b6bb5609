// Blocks, races and draws at random, and answers with all that it saw, so that the fingerprint covers it.
import { Redis } from 'ioredis';

const connect = () => new Redis({ host: 'db', commandTimeout: 1000 }).on('error', () => {});
const [main, blocking, listener] = [connect(), connect(), connect()];
const heard = [];
listener
  .on('message', (_, text) => heard.push(text))
  .subscribe('news')
  .catch(() => {});

const name = () => `k${Math.floor(Math.random() * 200)}`;
const COMMANDS = [
  () => blocking.blpop('jobs', 0.05),
  () => main.rpush('jobs', name()),
  () => blocking.xread('BLOCK', 40, 'STREAMS', 'events', '$'),
  () => main.xadd('events', '*', 'name', name()),
  () => main.set(name(), 1, 'PX', 30, 'NX'),
  () => Promise.all([main.keys('*'), main.randomkey(), main.dbsize(), main.time()]),
  () => main.sadd('names', Array.from({ length: 150 }, name)).then(() => main.spop('names', 3)),
  () => main.watch('count').then(() => main.multi().incr('count').pttl(name()).exec()),
  () => main.eval('return { math.random(1000), redis.call("SRANDMEMBER", "names") }', 0),
  () => main.publish('news', name()),
];

export async function request() {
  return { type: 'ok', value: [await COMMANDS[Math.floor(Math.random() * COMMANDS.length)](), heard.splice(0)] };
}
