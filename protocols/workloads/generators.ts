/** A ready `next` for each built-in model, in the shapes that Jepsen's tests use. */
import { balancesOf } from '../../checkers/jepsen/bank.ts';
import { OPERATORS } from '../../checkers/models/conditional-register.ts';
import type { Json } from '../../history/plain-data.ts';
import type { History, Invocation, Random } from '../../sim/index.ts';

/** What a client knows when it chooses its next operation. */
export interface Turn {
  readonly random: Random;
  /** Counts the run's operations, from 1. Written as a value, it makes every write unique. */
  readonly serial: number;
  /** The run so far. */
  readonly history: History;
}

type Generator = (turn: Turn, initial: unknown) => Invocation;

const READ: Invocation = { f: 'read' };
/** A register takes so few values that a `cas` often matches. */
const REGISTER_VALUES = 5;
const LARGEST_AMOUNT = 5;
const MOST_STEPS = 4;
const KEYS_IN_USE = 3;
/** A fresh key comes into use this often, which keeps lists short. */
const OPERATIONS_A_KEY = 16;

const small = (random: Random): number => random.below(REGISTER_VALUES);

const queue: Generator = ({ random, serial }) => (random.below(2) ? { f: 'enqueue', value: serial } : { f: 'dequeue' });

const conditional =
  (f: string, argumentsOf: (random: Random) => Json): Generator =>
  ({ random }) =>
    random.pick([READ, { f: 'write', value: small(random) }, { f, value: argumentsOf(random) }]);

const transactions =
  (write: string, operationsAKey: number): Generator =>
  ({ random, serial }) => ({
    f: 'txn',
    value: Array.from({ length: 1 + random.below(MOST_STEPS) }, (_, at) => {
      const key = Math.floor(serial / operationsAKey) + random.below(KEYS_IN_USE);
      return random.below(2) ? [write, key, 10 * serial + at] : ['r', key, null];
    }),
  });

/** The clients only read until a read has shown which accounts there are, unless the starting balances were given. */
const bank: Generator = ({ random, history }, initial) => {
  const isFilledRead = ({ type, f, value }: History[number]): boolean =>
    type === 'ok' && f === 'read' && Boolean(balancesOf(value)?.length);
  const balances = balancesOf(initial) ?? balancesOf(history.find(isFilledRead)?.value) ?? [];
  if (balances.length < 2 || random.below(2)) return READ;
  const accounts = balances.map(([name]) => (String(Number(name)) === name ? Number(name) : name));
  const [from, to] = random.shuffled(accounts);
  return { f: 'transfer', value: { from: from!, to: to!, amount: 1 + random.below(LARGEST_AMOUNT) } };
};

export const GENERATORS: Readonly<Record<string, Generator>> = {
  register: ({ random, serial }) => (random.below(2) ? { f: 'write', value: serial } : READ),
  'cas-register': conditional('cas', (random) => [small(random), small(random)]),
  'conditional-register': conditional('compare-and-set', (random) => [
    random.pick(OPERATORS),
    small(random),
    small(random),
  ]),
  kv({ random, serial }) {
    const [f, key] = [random.pick(['get', 'get', 'put', 'append']), random.pick(['a', 'b'])];
    return f === 'get' ? { f, key } : { f, key, value: `${serial};` };
  },
  mutex: ({ random }) => ({ f: random.pick(['acquire', 'release']) }),
  'multi-register': transactions('w', Infinity),
  'rw-register': transactions('w', OPERATIONS_A_KEY),
  'list-append': transactions('append', OPERATIONS_A_KEY),
  set: ({ serial }) => ({ f: 'add', value: serial }),
  'set-full': ({ random, serial }) => (random.below(2) ? { f: 'add', value: serial } : READ),
  counter: ({ random }) => (random.below(2) ? { f: 'add', value: 1 + random.below(LARGEST_AMOUNT) } : READ),
  bank,
  queue,
  'total-queue': queue,
  'unique-ids': () => ({ f: 'generate' }),
};
