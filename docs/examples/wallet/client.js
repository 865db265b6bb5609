// The wallet's client. Squall hands each operation of the workload to `request`.
import { randomBytes } from 'node:crypto';

const servers = process.env.SERVERS.split(',');
const TIMEOUT_MS = 3000;

export async function request({ f, value }) {
  const topUp = { method: 'POST', headers: { 'idempotency-key': randomBytes(4).toString('hex') }, body: `${value}` };
  let error;
  // A load balancer would also try the next server.
  for (const server of servers) {
    try {
      const response = await fetch(`http://${server}/ann`, {
        ...(f === 'add' && topUp),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const body = await response.text();
      if (response.ok) return { type: 'ok', value: f === 'add' ? value : Number(body) };
      error = `${response.status} ${body}`;
    } catch (thrown) {
      error = thrown;
    }
  }
  // A read that failed changed nothing. A top-up may have happened all the same.
  return { type: f === 'add' ? 'info' : 'fail', error };
}
