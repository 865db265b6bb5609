import { canonical, sameValue, show } from '../../history/plain-data.ts';
import type { Call, Model } from './model.ts';

export type Registers = Readonly<Record<string, unknown>>;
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

interface Accesses {
  /** What it read from registers that it had not yet written. */
  readonly reads: readonly (readonly [name: string, value: unknown])[];
  /** Its last write to each register. */
  readonly writes: ReadonlyMap<string, unknown>;
  /** Whether its other reads saw its own writes. */
  readonly consistent: boolean;
}

/** A transaction as others see it. */
export function accessesOf({ input, output, indeterminate }: Call): Accesses {
  const reads: [string, unknown][] = [];
  const writes = new Map<string, unknown>();
  let consistent = true;
  for (const [at, [kind, register, value]] of (input as readonly Action[]).entries()) {
    const name = nameOf(register);
    if (!READS.includes(kind)) writes.set(name, value ?? null);
    else if (!indeterminate) {
      const seen = (output as readonly Action[])[at]![2];
      if (writes.has(name)) consistent &&= sameValue(writes.get(name), seen);
      else reads.push([name, seen]);
    }
  }
  return { reads, writes, consistent };
}

/** The state after calls that are known to be possible, without a copy of it for each. */
export function registersAfter(initial: Registers, calls: readonly Call[]): Registers {
  return Object.fromEntries([...Object.entries(initial), ...calls.flatMap((call) => [...accessesOf(call).writes])]);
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
