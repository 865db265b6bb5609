// Seeded cas-register histories for the checker's benchmark. Each operation acts at one moment, so they are valid.
import seedrandom from 'seedrandom';

const VALUES = 5;

/** The lines of a history as NDJSON. `corrupt` makes one late read stale; `timed` adds Jepsen's index and time. */
export function registerHistory({
  seed,
  ops: count,
  clients,
  info = 0,
  unique = false,
  corrupt = false,
  timed = false,
}) {
  const random = seedrandom.alea(seed);
  const ops = schedule(count, clients, info, random);
  perform(ops, unique, random);
  if (corrupt) makeStale(ops);
  const events = ops.flatMap((op) => [
    { op, time: op.start, type: 'invoke' },
    { op, time: op.end, type: op.lost ? 'info' : op.type },
  ]);
  return events
    .sort((a, b) => a.time - b.time)
    .map(({ op: { process, f, input, seen }, time, type }, index) => {
      const line = { process, type, f, value: f === 'read' && type === 'ok' ? seen : input };
      return JSON.stringify(timed ? { index, time: Math.round(time * 1e6), ...line } : line);
    });
}

/** A client is busy two thirds of the time. A lost operation acts on time, late or never, and retires its process. */
function schedule(count, clients, info, random) {
  const pause = () => -Math.log(1 - random());
  const idle = Array.from({ length: clients }, (_, process) => ({ process, since: 0 }));
  return Array.from({ length: count }, () => {
    const client = idle.reduce((first, other) => (other.since < first.since ? other : first));
    const start = client.since + pause();
    const arrival = start + pause();
    const op = { process: client.process, start, end: arrival + pause(), acts: arrival, lost: random() < info };
    if (op.lost) {
      op.acts += [0, 10 * pause(), Infinity][Math.floor(3 * random())];
      client.process += clients;
    }
    client.since = op.end;
    return op;
  });
}

function perform(ops, unique, random) {
  const pick = (least, bound) => least + Math.floor(random() * (bound - least));
  let held = null;
  ops
    .toSorted((a, b) => a.acts - b.acts || 0)
    .forEach((op, ordinal) => {
      op.f = ['read', 'write', 'cas'][pick(0, 3)];
      // No lost operation writes 0, or every value would soon be possible for ever and no read could be stale.
      if (op.f !== 'read') op.to = unique ? ordinal : pick(op.lost ? 1 : 0, VALUES);
      const from = unique && random() < 0.3 ? held : pick(0, VALUES);
      op.input = op.f === 'cas' ? [from, op.to] : (op.to ?? null);
      op.type = op.f === 'cas' && from !== held ? 'fail' : 'ok';
      op.seen = held;
      if (op.f !== 'read' && op.type === 'ok' && op.acts < Infinity) held = op.to;
    });
}

/** Gives a read in the last tenth a value that had certainly been overwritten by the time that it began. */
function makeStale(ops) {
  const writes = ops.filter((op) => op.f !== 'read' && (op.lost || op.type === 'ok'));
  for (const read of ops.slice(Math.floor(0.9 * ops.length)).filter((op) => op.f === 'read' && !op.lost)) {
    const begun = writes.filter(({ start }) => start < read.end);
    const overwrite = begun.findLast(({ end, lost }) => !lost && end < read.start);
    const possible = new Set(begun.filter(({ end, lost }) => lost || end > overwrite.start).map(({ to }) => to));
    const stale = begun.findLast(({ to }) => !possible.has(to));
    if (!stale) continue;
    read.seen = stale.to;
    return;
  }
  throw new Error('No read can be made stale. Try another seed.');
}
