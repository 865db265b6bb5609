// Compares the checker with brute force on small random histories, from a database that is careless in many ways.
import { isAllowed } from './brute-force.mjs';

const MODELS = ['read-uncommitted', 'read-committed', 'snapshot-isolation', 'serializable', 'strict-serializable'];

/** Returns a row of counts for each kind of history and model. Throws if the checker claims more than is true. */
export function compare(checkTransactions, count, seed) {
  let state = seed;
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 8) % limit;
  };
  const rows = new Map();
  for (let trial = 0; trial < count; trial++) {
    const [model, isList, hasFinalRead] = [MODELS[trial % 5], trial % 2 === 0, trial % 4 < 2];
    const kind = isList ? 'list-append' : 'rw-register';
    const sample = randomSample(below, isList, hasFinalRead);
    const history = historyOf(sample);
    const { verdict, violations } = checkTransactions(history, kind, { consistencyModels: [model] });
    const name = `${kind}, ${hasFinalRead ? 'final read' : 'no final read'}, ${model}`;
    if (!rows.has(name)) rows.set(name, { name, histories: 0, anomalous: 0, caught: 0 });
    const row = rows.get(name);
    const isAnomalous = !isAllowed(sample, model);
    row.histories++;
    row.anomalous += isAnomalous;
    if (verdict !== 'invalid') continue;
    row.caught++;
    const weakest = violations[0].rulesOut[0];
    if (!isAnomalous || (weakest !== model && isAllowed(sample, weakest))) {
      throw new Error(`False alarm (${name}): ${JSON.stringify({ violations, history })}`);
    }
  }
  return [...rows.values()].sort((a, b) => a.name.localeCompare(b.name));
}

function randomSample(below, isList, hasFinalRead) {
  const keyCount = 1 + below(3);
  const states = [Array(keyCount).fill('')];
  const [staleness, spread] = [below(4), 1 + 10 * below(4)];
  const write = (old, value) => (isList ? old + value : value);
  let written = 0;
  const transactions = Array.from({ length: 2 + below(4) }, (_, at) => {
    const type = ['fail', 'info'][below(10)] ?? 'ok';
    const pick = () => (below(4) < staleness ? states[below(states.length)] : states.at(-1));
    const [view, next] = [[...pick()], [...states.at(-1)]];
    const steps = Array.from({ length: 1 + below(4) }, () => {
      const key = below(keyCount);
      if (below(2)) return { isRead: true, key, value: below(12) ? view[key] : pick()[key] };
      const value = String.fromCharCode(97 + written++);
      view[key] = write(view[key], value);
      next[key] = write(next[key], value);
      return { isRead: false, key, value };
    });
    if (type === 'ok' ? below(40) : below(type === 'info' ? 2 : 8) === 0) states.push(next);
    return { type, steps, start: 10 * at - below(spread) - 0.5, end: 10 * at + below(spread) };
  });
  if (hasFinalRead) {
    const steps = states.at(-1).map((value, key) => ({ isRead: true, key, value }));
    transactions.push({ type: 'ok', steps, start: 1000, end: 1001 });
  }
  if (below(3) === 0) corrupt(below, transactions, isList, written);
  return { transactions, keyCount, isList };
}

/** Changes one read: it gains, loses or swaps an element, or sees any write to its key, past or future. */
function corrupt(below, transactions, isList, written) {
  const steps = transactions.flatMap((one) => one.steps);
  const reads = steps.filter(({ isRead }) => isRead);
  if (reads.length === 0) return;
  const read = reads[below(reads.length)];
  const writes = steps.filter(({ isRead, key }) => !isRead && key === read.key);
  const element =
    writes.length > 0 && below(8) ? writes[below(writes.length)].value : String.fromCharCode(97 + written);
  const [list, at, way] = [[...read.value], below(read.value.length + 1), below(4)];
  if (way === 0) list.splice(at, 1);
  else if (way === 1) list.push(...list.splice(at, 1));
  else list.splice(way === 2 ? at : list.length, 0, element);
  read.value = isList ? list.join('') : element;
}

function historyOf({ transactions, isList }) {
  const lines = [];
  transactions.forEach(({ type, steps, start, end }, process) => {
    const listed = (isAnswer) =>
      steps.map(({ isRead, key, value }) => {
        if (!isRead) return [isList ? 'append' : 'w', key, value];
        return ['r', key, isAnswer && value ? (isList ? value.split('') : value) : null];
      });
    lines.push({ time: start, process, type: 'invoke', f: 'txn', value: listed(false) });
    lines.push({ time: end, process, type, f: 'txn', value: listed(type === 'ok') });
  });
  return lines.sort((a, b) => a.time - b.time);
}
