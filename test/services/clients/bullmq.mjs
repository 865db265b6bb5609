import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { Redis } from 'ioredis';

const connection = new Redis(process.env.REDIS_URL, { maxRetriesPerRequest: null }).on('error', () => {});
const quiet = (emitter) => emitter.on('error', () => {});
const adds = quiet(new Queue('adds', { connection }));
// A job may run twice, so it counts only the first time.
const ADD_ONCE = "if redis.call('SADD', 'done', ARGV[1]) == 1 then redis.call('INCRBY', 'total', ARGV[2]) end";
const waiting = new Map();
const addOnce = ({ id, data }) => connection.eval(ADD_ONCE, 0, id, data).then(() => waiting.get(id)?.());
quiet(new Worker('adds', addOnce, { connection, lockDuration: 1000, stalledInterval: 1000 }));

export function add(amount) {
  const jobId = randomUUID();
  return Promise.all([new Promise((resolve) => waiting.set(jobId, resolve)), adds.add('add', amount, { jobId })]);
}

export const read = async () => Number(await connection.get('total'));

export async function tour() {
  const [queue, events] = [new Queue('tour', { connection }), new QueueEvents('tour', { connection })];
  const options = { connection, lockDuration: 500, stalledInterval: 500 };
  await events.waitUntilReady();
  // This worker takes a job and is then closed by force, so the job stalls.
  const stuck = new Worker('tour', () => new Promise(() => {}), options);
  const [stalled] = await Promise.all([queue.add('stalled', {}), once(stuck, 'active')]);
  await stuck.close(true);
  const work = async ({ name, attemptsMade, stalledCounter, timestamp }) => {
    if (name === 'retried' && attemptsMade < 2) throw new Error('not yet');
    return { retried: attemptsMade, delayed: Date.now() - timestamp >= 700, stalled: stalledCounter }[name];
  };
  const worker = new Worker('tour', work, options);
  const retried = await queue.add('retried', {}, { attempts: 3, backoff: { type: 'exponential', delay: 100 } });
  const delayed = await queue.add('delayed', {}, { delay: 700 });
  const jobs = [stalled, retried, delayed];
  const results = await Promise.all(jobs.map(async (job) => [job.name, await job.waitUntilFinished(events)]));
  await Promise.all([worker.close(), events.close(), queue.close()]);
  return Object.fromEntries(results);
}
