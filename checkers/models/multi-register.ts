import { canonical, sameValue, show } from '../../history/plain-data.ts';
import type { Call, Model } from './model.ts';

type Registers = Readonly<Record<string, unknown>>;
type Action = readonly [kind: string, register: unknown, value?: unknown];

const READS = ['read', 'r', ':read', ':r'];
const KINDS = [...READS, 'write', 'w', ':write', ':w'];

/** Transactions of `[read, register, value]` and `[write, register, value]`. A register starts as null. */
export const multiRegister: Model<Registers> = {
  name: 'multi-register',
  operations: ['txn'],
  initial: {},
  step,
  readOnly: ({ input }) => (input as readonly Action[]).every(([kind]) => READS.includes(kind)),
  malformed({ input, output, indeterminate }) {
    if (!isTransaction(input)) return `a txn needs a list of [read or write, register, value], not ${show(input)}`;
    if (indeterminate || input.every(([kind]) => !READS.includes(kind)) || answers(input, output)) return undefined;
    return `the txn ${show(input)} needs a result with the same steps, not ${show(output)}`;
  },
};

function step(state: Registers, { input, output, indeterminate }: Call): Registers | undefined {
  let next = state;
  for (const [at, [kind, register, value]] of (input as readonly Action[]).entries()) {
    const name = nameOf(register);
    if (!READS.includes(kind)) next = { ...next, [name]: value ?? null };
    else if (!indeterminate) {
      const seen = (output as readonly Action[])[at]![2];
      if (!sameValue(Object.hasOwn(next, name) ? next[name] : null, seen)) return undefined;
    }
  }
  return next;
}

function nameOf(register: unknown): string {
  return typeof register === 'string' ? register.replace(/^:/, '') : canonical(register);
}

function isTransaction(value: unknown): value is readonly Action[] {
  const isAction = (item: unknown): boolean =>
    Array.isArray(item) &&
    KINDS.includes(item[0]) &&
    (item.length === 3 || (item.length === 2 && READS.includes(item[0])));
  return Array.isArray(value) && value.every(isAction);
}

function answers(input: readonly Action[], output: unknown): boolean {
  return (
    isTransaction(output) &&
    output.length === input.length &&
    input.every(([kind, register], at) => kind === output[at]![0] && sameValue(register, output[at]![1]))
  );
}
