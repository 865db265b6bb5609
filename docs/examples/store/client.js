// The store's client. Squall hands each operation of the workload to `request`.
import { randomBytes, randomInt } from 'node:crypto';

const servers = process.env.PEERS.split(',');
const METHODS = { get: 'GET', put: 'PUT', append: 'POST' };
const TIMEOUT_MS = 3000;
const TRIES = 3;

export async function request({ f, key, value }) {
  const isRead = f === 'get';
  const headers = isRead ? {} : { 'idempotency-key': randomBytes(6).toString('hex') };
  for (let tries = 1; ; tries++) {
    try {
      const server = servers[isRead ? randomInt(servers.length) : 0];
      const options = { method: METHODS[f], headers, body: value, signal: AbortSignal.timeout(TIMEOUT_MS) };
      const response = await fetch(`http://${server}/k/${key}`, options);
      const text = await response.text();
      if (!response.ok) throw new Error(`${response.status} ${text}`);
      return { type: 'ok', value: isRead ? text : value };
    } catch (error) {
      // A read that failed changed nothing. A write may have happened all the same.
      if (tries === TRIES) return { type: isRead ? 'fail' : 'info', error };
    }
  }
}
