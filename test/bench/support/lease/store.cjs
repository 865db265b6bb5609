// A counter, and a lock on it that expires by the clock. Each line of JSON gets one in answer.
const net = require('node:net');
const readline = require('node:readline');

const LEASE_MS = 400;
let count = 0;
let lease = { untilMs: 0 };

const commands = {
  lock({ owner }) {
    if (Date.now() < lease.untilMs) return false;
    lease = { owner, untilMs: Date.now() + LEASE_MS };
    return true;
  },
  get: () => count,
  set({ owner, value, isFenced }) {
    if (isFenced && lease.owner !== owner) return false;
    count = value;
    if (lease.owner === owner) lease = { untilMs: 0 };
    return true;
  },
};

net
  .createServer((socket) => {
    socket.on('error', () => {});
    const lines = readline.createInterface({ input: socket }).on('error', () => {});
    lines.on('line', (line) => {
      // A connection that closes may leave half a line.
      if (!line.endsWith('}')) return;
      const message = JSON.parse(line);
      socket.write(`${JSON.stringify(commands[message.command](message))}\n`);
    });
  })
  .listen(1);
