// The floor for simulator speed: 32 messages in a binary heap. Each event pops the earliest, draws a delay and pushes
// a new message. There are no actors, faults, history or checkers. Prints events per second.
const EVENTS = 20_000_000;
const pending = [];
const sooner = (a, b) => a.due < b.due || (a.due === b.due && a.serial < b.serial);
let serial = 0;
let bits = 88_172_645;

function send(now, hops) {
  bits ^= bits << 13;
  bits ^= bits >>> 17;
  bits ^= bits << 5;
  const event = { due: now + 1 + (bits & 31), serial: serial++, message: { hops } };
  let hole = pending.length;
  while (hole > 0 && sooner(event, pending[(hole - 1) >> 1])) {
    pending[hole] = pending[(hole - 1) >> 1];
    hole = (hole - 1) >> 1;
  }
  pending[hole] = event;
}

function takeEarliest() {
  const earliest = pending[0];
  const moved = pending.pop();
  let hole = 0;
  while (2 * hole + 1 < pending.length) {
    let below = 2 * hole + 1;
    if (below + 1 < pending.length && sooner(pending[below + 1], pending[below])) below++;
    if (sooner(moved, pending[below])) break;
    pending[hole] = pending[below];
    hole = below;
  }
  pending[hole] = moved;
  return earliest;
}

while (pending.length < 32) send(0, 0);
const startMs = performance.now();
for (let count = 0; count < EVENTS; count++) {
  const { due, message } = takeEarliest();
  send(due, message.hops + 1);
}
console.log((1000 * EVENTS) / (performance.now() - startMs));
