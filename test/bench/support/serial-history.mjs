// Valid histories of sets, counters, banks, queues and ids, with one operation after another.
const set = (at, ops) => (at < ops - 1 ? ['add', at] : ['read', null, Array.from({ length: at }, (_, added) => added)]);
const queue = (at, ops) => (at < ops / 2 ? ['enqueue', at] : ['dequeue', null, at - ops / 2]);

/** Each gives the operation at a position as [f, argument, result]. */
export const SERIAL_OPERATIONS = {
  set,
  'set-full': set,
  counter: (at) => (at % 2 ? ['read', null, (at + 1) / 2] : ['add', 1]),
  bank: (at) =>
    at % 2 ? ['read', null, { 0: 1e7 - (at + 1) / 2, 1: (at + 1) / 2 }] : ['transfer', { from: 0, to: 1, amount: 1 }],
  queue,
  'total-queue': queue,
  'unique-ids': (at) => ['generate', null, at],
};

export function serialHistory(model, ops) {
  return Array.from({ length: ops }, (_, at) => {
    const [f, input, output = input] = SERIAL_OPERATIONS[model](at, ops);
    const line = (type, value) => `${JSON.stringify({ process: at % 5, type, f, value })}\n`;
    return line('invoke', input) + line('ok', output);
  }).join('');
}
