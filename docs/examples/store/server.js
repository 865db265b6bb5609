// A replicated key-value store. The first of PEERS is the primary, which orders the writes. It acknowledges one once
// a majority has it on disk. Any server answers reads: a backup first fetches what it lacks. There is no failover.
//
//   SELF=localhost:8080 PEERS=localhost:8080,localhost:8081 node server.js
//   curl -X PUT -d hello localhost:8080/k/greeting
import { createServer } from 'node:http';
import { openLog } from './wal.js';

const { SELF = 'localhost:8080', PEERS = SELF } = process.env;
const [primary, ...backups] = PEERS.split(',');
const port = Number(SELF.split(':')[1]);
const TIMEOUT_MS = 1000;

const log = await openLog(`store-${port}.wal`);
const values = new Map();
const appliedIds = new Set();
/** On the primary: how many records each backup is known to have. */
const copied = new Map();
let queue = Promise.resolve();

log.records.forEach(apply);
console.log(`recovered ${log.records.length} records`);

function apply({ id, method, key, value }) {
  values.set(key, method === 'PUT' ? value : (values.get(key) ?? '') + value);
  if (id) appliedIds.add(id);
}

/** Logs and applies the records that `choose` gives, once all earlier ones are done. */
function commit(choose) {
  queue = queue.then(async () => {
    const records = choose();
    if (records.length > 0) await log.append(records);
    records.forEach(apply);
  });
  // After a failed write, only recovery can tell what the log holds.
  return queue.catch((error) => {
    console.error(error.message);
    process.exit(1);
  });
}

/** Takes the primary's records from the place `from` on, unless that would leave a gap. */
function follow(from, records) {
  return commit(() => (from > log.records.length ? [] : records.slice(log.records.length - from)));
}

async function call(peer, path, options) {
  const response = await fetch(`http://${peer}${path}`, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${peer} answered ${response.status}`);
  return response.json();
}

async function copyTo(backup, length) {
  for (let from = copied.get(backup) ?? length - 1; ; ) {
    from = await call(backup, `/log?from=${from}`, { method: 'POST', body: JSON.stringify(log.records.slice(from)) });
    copied.set(backup, from);
    if (from >= length) return;
  }
}

async function write(record) {
  // A client that got no answer asks again, with the same id.
  await commit(() => (appliedIds.has(record.id) ? [] : [record]));
  let missing = Math.floor((backups.length + 1) / 2);
  await new Promise((resolve, reject) => {
    if (missing === 0) resolve();
    const copies = backups.map((backup) => copyTo(backup, log.records.length).then(() => --missing || resolve()));
    Promise.allSettled(copies).then(() => reject(new Error('no majority has the write')));
  });
}

async function read(key) {
  const from = log.records.length;
  if (SELF !== primary) await follow(from, await call(primary, `/log?from=${from}`));
  return values.get(key) ?? '';
}

async function handle(request) {
  const { method, headers } = request;
  const { pathname, searchParams } = new URL(request.url, 'http://store');
  let body = '';
  for await (const chunk of request.setEncoding('utf8')) body += chunk;

  if (pathname === '/log') {
    const from = Number(searchParams.get('from'));
    if (method === 'GET') return [200, JSON.stringify(log.records.slice(from))];
    await follow(from, JSON.parse(body));
    return [200, String(log.records.length)];
  }
  if (!pathname.startsWith('/k/')) return [404, 'try /k/KEY'];
  const key = pathname.slice(3);
  if (method === 'GET') return [200, await read(key)];
  if (method !== 'PUT' && method !== 'POST') return [405, 'GET reads, PUT replaces and POST appends'];
  if (SELF !== primary) return [421, `write to ${primary}`];
  await write({ id: headers['idempotency-key'], method, key, value: body });
  return [200, ''];
}

createServer(async (request, response) => {
  const [status, body] = await handle(request).catch((error) => [503, error.message]);
  response.statusCode = status;
  response.end(body);
}).listen(port);
