// Adds to the counter under its lock. Unless the write is fenced, it may arrive after the lock has expired.
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const net = require('node:net');

const TIMEOUT_MS = 1000;
const IDLE_MS = 10_000;
const isFenced = process.argv[2] === 'fenced';
const pool = new Map();

async function ask(message) {
  const socket = [...pool.keys()].find(({ destroyed }) => !destroyed) ?? net.connect(1, 'store').on('error', () => {});
  clearTimeout(pool.get(socket));
  pool.delete(socket);
  const timeout = setTimeout(() => socket.destroy(new Error('timed out')), TIMEOUT_MS);
  socket.write(`${JSON.stringify(message)}\n`);
  let answer = '';
  try {
    while (!answer.endsWith('\n')) answer += (await once(socket, 'data'))[0];
  } finally {
    clearTimeout(timeout);
  }
  pool.set(
    socket,
    setTimeout(() => pool.delete(socket) && socket.destroy(), IDLE_MS),
  );
  return JSON.parse(answer);
}

exports.request = async ({ f, value }) => {
  if (f === 'read') return { type: 'ok', value: await ask({ command: 'get' }) };
  const owner = randomUUID();
  if (!(await ask({ command: 'lock', owner }))) return { type: 'fail' };
  const count = await ask({ command: 'get' });
  return { type: (await ask({ command: 'set', owner, value: count + value, isFenced })) ? 'ok' : 'fail' };
};
